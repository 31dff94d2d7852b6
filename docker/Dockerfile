# From the top of the checkout: docker build -f docker/Dockerfile -t colla .

# The package needs the libraries of the release that built it, so both stages have one base.
ARG BASE=debian:trixie-slim

FROM $BASE AS build
WORKDIR /src
COPY scripts/setup scripts/
RUN scripts/setup package
COPY . .
RUN scripts/package

FROM $BASE
COPY --from=build /src/build/colla_*.deb /tmp/
RUN apt-get update \
 && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends /tmp/colla_*.deb curl \
 && rm -rf /tmp/colla_*.deb /var/lib/apt/lists/* \
 && useradd --uid 7400 --user-group --groups audio --home-dir /data colla \
 && install -d -o colla -g colla /data
USER colla
WORKDIR /data
VOLUME /data
EXPOSE 7400
HEALTHCHECK --interval=10s --timeout=3s --start-period=10s CMD ["curl", "-fsS", "http://127.0.0.1:7400/healthz"]
ENTRYPOINT ["colla"]
CMD ["serve", "--host", "0.0.0.0", "--data-dir", "/data"]
