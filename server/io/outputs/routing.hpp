// The one setting that says where each receiver's messages go.
#pragma once

#include <compare>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "engine/time.hpp"

namespace colla::server::outputs {

using engine::Seconds;

struct Destination {
  enum class Kind { none, synth, midi, pd, osc };

  Kind kind = Kind::none;
  std::string address;  // a MIDI port's name, or HOST:PORT

  // Whether it takes notes alone, and no other message.
  bool playsNotes() const { return kind == Kind::synth || kind == Kind::midi; }
  auto operator<=>(const Destination&) const = default;
};

struct Route {
  std::string receivers;  // with * and ?
  Destination to;
  int channel = 0;  // of MIDI, from 1; 0 leaves it free

  bool operator==(const Route&) const = default;
};

struct Routing {
  std::vector<Route> routes;
  std::map<Destination, Seconds> latencies;
  std::string synthDevice;
  double synthGain = 0;  // dB

  bool operator==(const Routing&) const = default;
};

// As on the command line: "synth", "midi:NAME", "pd:localhost:3000".
std::string toText(const Destination& destination);

// Each throws Failure, with the cause.
void addRoute(Routing& routing, std::string_view text);    // RECEIVERS=DESTINATION[@CHANNEL]
void addLatency(Routing& routing, std::string_view text);  // [DESTINATION=]MILLISECONDS
void check(const Routing& routing);

// Of the routes that match, those that spell out most of the name; each destination once.
std::vector<Route> routesOf(const Routing& routing, std::string_view receiver, bool instrument);

}  // namespace colla::server::outputs
