# A server, a hub that gathers its log, and the broker between them:
#   docker compose -f docker/compose.yaml up --build
name: colla

x-colla: &colla
  build:
    context: ..
    dockerfile: docker/Dockerfile
  restart: unless-stopped
  depends_on: [nats]
  cap_drop: [ALL]

services:
  server:
    <<: *colla
    command: [serve, --host, 0.0.0.0, --data-dir, /data, --nats, "nats://nats:4222", --name, hall-1]
    ports: ["7400:7400"]
    volumes: ["server:/data"]
    ulimits:
      rtprio: 70
      nofile: 8192
    # To listen to a sound card:
    # devices: [/dev/snd]

  hub:
    <<: *colla
    command: [hub, --host, 0.0.0.0, --data-dir, /data, --nats, "nats://nats:4222"]
    ports: ["7401:7400"]
    volumes: ["hub:/data"]

  # It has no password, so its port is not published.
  nats:
    image: nats:2.10-alpine
    command: [-js, -sd, /data]
    restart: unless-stopped
    volumes: ["nats:/data"]

volumes:
  server:
  hub:
  nats:
