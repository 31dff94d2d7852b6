// What the parts of the load benchmark share. Times are seconds of the steady clock.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "server/support/descriptor.hpp"
#include "server/web/http/tls.hpp"
#include "tests/e2e/harness.hpp"

namespace colla::test::load {

struct Settings {
  double seconds = 20;  // of each timed part
  int clients = 1000;
  int hours = 24;
  int burst = 1;  // of the crowd's messages, how many are due at one instant
  bool tls = false;
  std::string program = COLLA_PROGRAM;
};

void measureIdle(const Settings& settings);
void measureCrowd(const Settings& settings);
void measureAudio(const Settings& settings);
void measureReconnections(const Settings& settings);
void measureDay(const Settings& settings);

double now();
double percentile(std::vector<double> values, double percent);
// A row of the table. `met` says whether the target is, if there is one.
void report(const std::string& what, double value, const std::string& unit, const std::string& target = "",
            bool met = true);

// `colla serve`, with a score that is loaded and not started.
struct Served {
  Served(const Settings& settings, const Scratch& folder, const std::string& score, const Words& flags = {});
  double metric(const std::string& name) const;

  Process process;
  std::string url;
  std::optional<server::web::TlsContext> tls;  // for its clients, if it speaks TLS
};

// A UDP port whose packets the kernel dates, so that it does not matter when they are read.
class StampedPort {
 public:
  struct Packet {
    double time = 0;
    std::int64_t number = 0;  // the message's first argument
  };

  StampedPort();
  int port() const { return port_; }
  // Keeps what has arrived. Call it often enough for the socket's buffer.
  void collect();

  std::vector<Packet> packets;

 private:
  server::Descriptor socket_;
  int port_ = 0;
};

}  // namespace colla::test::load
