// Measures the server against its targets under load, and prints a table. See docs/figures.md.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <filesystem>
#include <iostream>

#include "server/web/http/certificate.hpp"
#include "tests/benchmarks/load/load.hpp"
#include "tests/e2e/raw_client.hpp"

namespace colla::test::load {
namespace {

double toSeconds(const timespec& time) {
  return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec) * 1e-9;
}

// How long ago the system's clock read `stamp`.
double ageOf(const timespec& stamp) {
  timespec wall{};
  clock_gettime(CLOCK_REALTIME, &wall);
  return toSeconds({wall.tv_sec - stamp.tv_sec, wall.tv_nsec - stamp.tv_nsec});
}

Words serveWords(const Settings& settings, const Scratch& folder, const std::string& score,
                 const Words& flags) {
  Words words{settings.program, "serve", "--port", "0", folder.write("load.asco", score)};
  words.insert(words.end(), flags.begin(), flags.end());
  if (settings.tls) words.emplace_back("--tls");
  return words;
}

}  // namespace

double now() {
  timespec time{};
  clock_gettime(CLOCK_MONOTONIC, &time);
  return toSeconds(time);
}

double percentile(std::vector<double> values, double percent) {
  if (values.empty()) throw std::runtime_error("nothing was measured");
  const auto rank =
      static_cast<std::ptrdiff_t>(std::ceil(percent / 100 * static_cast<double>(values.size()))) - 1;
  std::nth_element(values.begin(), values.begin() + rank, values.end());
  return values[rank];
}

void report(const std::string& what, double value, const std::string& unit, const std::string& target,
            bool met) {
  const int decimals = value == std::round(value) ? 0 : std::abs(value) < 10 ? 2 : 1;
  std::cout << fmt::format("| {} | {:.{}f}{}{} | {}{} |\n", what, value, decimals, unit.empty() ? "" : " ",
                           unit, target, met ? "" : ": missed")
            << std::flush;
}

Served::Served(const Settings& settings, const Scratch& folder, const std::string& score, const Words& flags)
    : process(folder, serveWords(settings, folder, score, flags)) {
  waitUntil("the server", [this] { return process.out().ends_with('\n') || !process.running(); });
  if (!process.running()) throw std::runtime_error("the server did not start: " + process.err());
  url = process.out().substr(0, process.out().find('\n'));
  if (!settings.tls) return;
  // The harness's Client trusts the system's authorities, which OpenSSL looks for there.
  setenv("SSL_CERT_FILE", server::access::authorityFile(folder.path("colla-data")).c_str(), 1);
  tls = server::web::TlsContext::forClient("");
}

double Served::metric(const std::string& name) const { return readMetric(url, name, "", tls); }

StampedPort::StampedPort() : socket_(socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0)) {
  const server::SocketAddress any = LocalSocket::address(0);
  const int on = 1;
  const int bufferBytes = 4 << 20;
  setsockopt(socket_.get(), SOL_SOCKET, SO_TIMESTAMPNS, &on, sizeof on);
  setsockopt(socket_.get(), SOL_SOCKET, SO_RCVBUF, &bufferBytes, sizeof bufferBytes);
  sockaddr_in bound{};
  socklen_t size = sizeof bound;
  if (bind(socket_.get(), any.get(), any.size) != 0 ||
      getsockname(socket_.get(), reinterpret_cast<sockaddr*>(&bound), &size) != 0) {
    throw std::runtime_error("cannot bind a socket");
  }
  port_ = ntohs(bound.sin_port);
}

void StampedPort::collect() {
  for (;;) {
    std::array<char, 256> bytes{};
    alignas(cmsghdr) std::array<char, 64> control{};
    iovec vector{bytes.data(), bytes.size()};
    msghdr message{
        .msg_iov = &vector, .msg_iovlen = 1, .msg_control = control.data(), .msg_controllen = control.size()};
    const ssize_t size = recvmsg(socket_.get(), &message, 0);
    const cmsghdr* header = CMSG_FIRSTHDR(&message);
    if (size < 0 || header == nullptr) return;
    timespec stamp{};
    std::memcpy(&stamp, CMSG_DATA(header), sizeof stamp);
    // The two clocks must be read together, so a reading that was interrupted is made again.
    double before = 0;
    double age = 0;
    do {
      before = now();
      age = ageOf(stamp);
    } while (now() - before > 20e-6);
    const auto messages = server::osc::decode({bytes.data(), static_cast<std::size_t>(size)});
    packets.push_back({before - age, std::get<std::int64_t>(messages.at(0).args.at(0).value)});
  }
}

}  // namespace colla::test::load

int main(int argc, char** argv) try {
  using namespace colla::test::load;
  using Part = std::pair<std::string, void (*)(const Settings&)>;
  const std::vector<Part> all{{"idle", measureIdle},
                              {"crowd", measureCrowd},
                              {"audio", measureAudio},
                              {"reconnect", measureReconnections},
                              {"day", measureDay}};
  Settings settings;
  std::vector<Part> chosen;
  for (int index = 1; index < argc; ++index) {
    const std::string word = argv[index];
    const auto part =
        std::find_if(all.begin(), all.end(), [&word](const Part& one) { return one.first == word; });
    if (part != all.end()) {
      chosen.push_back(*part);
    } else if (index + 1 < argc && word == "--seconds") {
      settings.seconds = std::stod(argv[++index]);
    } else if (index + 1 < argc && word == "--clients") {
      settings.clients = std::stoi(argv[++index]);
    } else if (index + 1 < argc && word == "--hours") {
      settings.hours = std::stoi(argv[++index]);
    } else if (index + 1 < argc && word == "--burst") {
      settings.burst = std::max(1, std::stoi(argv[++index]));
    } else if (index + 1 < argc && word == "--program") {
      settings.program = std::filesystem::absolute(argv[++index]);
    } else if (word == "--tls") {
      settings.tls = true;
    } else {
      std::cerr << "usage: load_benchmark [idle] [crowd] [audio] [reconnect] [day] [--seconds S] [--clients "
                   "N] [--hours H] [--burst N] [--tls] [--program COLLA]\n";
      return 2;
    }
  }
  colla::test::RawClient::allowManyDescriptors();
  std::cout << "| measure | result | target |\n|---|--:|---|\n";
  for (const Part& part : chosen.empty() ? all : chosen) part.second(settings);
  return 0;
} catch (const std::exception& error) {
  std::cerr << "load_benchmark: " << error.what() << "\n";
  return 1;
}
