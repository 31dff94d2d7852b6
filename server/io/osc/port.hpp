// A UDP port on which OSC arrives.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "server/io/osc/packets.hpp"
#include "server/support/descriptor.hpp"
#include "server/support/endpoint.hpp"

namespace colla::server::osc {

class Port {
 public:
  // The host is numeric, or "localhost". Throws Failure.
  explicit Port(const Endpoint& endpoint);

  struct Arrivals {
    std::vector<Message> messages;
    // About a packet that was not OSC, once for each run of them.
    std::optional<std::string> problem;
  };
  // Takes some of what has arrived. Never waits.
  Arrivals receive();

  int descriptor() const { return socket_.get(); }

 private:
  int number_;
  Descriptor socket_;
  std::string buffer_;
  bool garbled_ = false;
};

}  // namespace colla::server::osc
