#include "server/io/outputs/routing.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <set>

#include "server/support/endpoint.hpp"
#include "server/support/failure.hpp"

namespace colla::server::outputs {
namespace {

using Kind = Destination::Kind;

constexpr std::array<std::string_view, 5> kindNames{"none", "synth", "midi", "pd", "osc"};
constexpr std::size_t mostRoutes = 256;
constexpr std::size_t mostDestinations = 32;  // each may have a thread
constexpr std::size_t longestName = 256;      // bytes

[[noreturn]] void refuse(const std::string& text) { throw Failure(Failure::Kind::badArgument, text); }

std::string inQuotes(std::string_view text) { return '"' + std::string(text) + '"'; }

Destination parseDestination(std::string_view text) {
  const std::size_t colon = text.find(':');
  const auto name = std::find(kindNames.begin(), kindNames.end(), text.substr(0, colon));
  if (name == kindNames.end())
    refuse(inQuotes(text) + " is not synth, midi[:PORT], pd:HOST:PORT, osc:HOST:PORT or none");
  return {static_cast<Kind>(name - kindNames.begin()),
          colon == text.npos ? "" : std::string(text.substr(colon + 1))};
}

void check(const Destination& destination) {
  if (destination.address.size() > longestName) refuse("an address is 256 bytes long at most");
  if (destination.kind == Kind::pd || destination.kind == Kind::osc) {
    if (!parseEndpoint(destination.address))
      refuse(inQuotes(toText(destination)) + " needs an address of the form HOST:PORT");
  } else if (destination.kind != Kind::midi && !destination.address.empty()) {
    refuse(inQuotes(toText(destination)) + " takes no address");
  }
}

bool matches(std::string_view pattern, std::string_view name) {
  const auto afterCharacter = [name](std::size_t at) {
    for (++at; at < name.size() && (name[at] & 0xc0) == 0x80;) ++at;
    return at;
  };
  std::size_t p = 0, n = 0, star = pattern.npos, resume = 0;
  while (n < name.size()) {
    if (p < pattern.size() && pattern[p] == '*') {
      star = p++;
      resume = n;
    } else if (p < pattern.size() && (pattern[p] == '?' || pattern[p] == name[n])) {
      n = pattern[p++] == '?' ? afterCharacter(n) : n + 1;
    } else if (star != pattern.npos) {
      p = star + 1;
      n = resume = afterCharacter(resume);
    } else {
      return false;
    }
  }
  return pattern.find_first_not_of('*', p) == pattern.npos;
}

// A whole name beats a pattern of as many letters.
std::size_t precision(std::string_view pattern) {
  const auto wild = static_cast<std::size_t>(
      std::count_if(pattern.begin(), pattern.end(), [](char c) { return c == '*' || c == '?'; }));
  return 2 * (pattern.size() - wild) + (wild == 0 ? 1 : 0);
}

}  // namespace

std::string toText(const Destination& destination) {
  const std::string name(kindNames.at(static_cast<std::size_t>(destination.kind)));
  return destination.address.empty() ? name : name + ":" + destination.address;
}

void addRoute(Routing& routing, std::string_view text) {
  const std::size_t equals = text.find('=');
  if (equals == text.npos) refuse(inQuotes(text) + " is not RECEIVERS=DESTINATION, such as piano=synth");
  std::string_view to = text.substr(equals + 1);
  int channel = 0;
  const std::size_t at = to.rfind('@');
  if (at != to.npos && at + 1 < to.size() && to.find_first_not_of("0123456789", at + 1) == to.npos) {
    channel = parsePort(to.substr(at + 1)).value_or(-1);
    to = to.substr(0, at);
  }
  routing.routes.push_back({std::string(text.substr(0, equals)), parseDestination(to), channel});
  check(routing);
}

void addLatency(Routing& routing, std::string_view text) {
  const std::size_t equals = text.rfind('=');
  const std::string amount(equals == text.npos ? text : text.substr(equals + 1));
  char* end = nullptr;
  const double milliseconds = std::strtod(amount.c_str(), &end);
  const std::string_view unit(end);
  if (end == amount.c_str() || !(unit.empty() || unit == "ms"))
    refuse(inQuotes(amount) + " is not a number of milliseconds");
  const Destination of =
      equals == text.npos ? Destination{Kind::synth, {}} : parseDestination(text.substr(0, equals));
  routing.latencies[of] = Seconds(milliseconds / 1000);
  check(routing);
}

void check(const Routing& routing) {
  if (routing.routes.size() > mostRoutes || routing.latencies.size() > mostRoutes)
    refuse("there may be 256 routes and 256 latencies at most");
  std::set<Destination> destinations;
  for (const Route& route : routing.routes) {
    if (route.receivers.empty() || route.receivers.size() > longestName)
      refuse("a route needs a receiver's name or a pattern, of 256 bytes at most");
    check(route.to);
    if (route.channel != 0 && route.to.kind != Kind::midi)
      refuse("only MIDI takes a channel, and not " + toText(route.to));
    if (route.channel < 0 || route.channel > 16)
      refuse("the MIDI channel of " + inQuotes(route.receivers) + " is not from 1 to 16");
    destinations.insert(route.to);
  }
  if (destinations.size() > mostDestinations) refuse("there may be 32 destinations at most");
  for (const auto& [of, latency] : routing.latencies) {
    check(of);
    if (!(latency.count() >= 0) || latency.count() > 1)
      refuse("the latency of " + toText(of) + " is not from 0 to 1000 ms");
  }
  if (routing.synthDevice.size() > longestName) refuse("a device's name is 256 bytes long at most");
  if (!(routing.synthGain >= -60) || routing.synthGain > 20)
    refuse("the synthesiser's gain is not from -60 to 20 dB");
}

std::vector<Route> routesOf(const Routing& routing, std::string_view receiver, bool instrument) {
  std::vector<Route> best;
  for (const Route& route : routing.routes) {
    if (!matches(route.receivers, receiver)) continue;
    if (!best.empty() && precision(route.receivers) < precision(best[0].receivers)) continue;
    if (!best.empty() && precision(route.receivers) > precision(best[0].receivers)) best.clear();
    if (std::none_of(best.begin(), best.end(), [&](const Route& other) { return other.to == route.to; }))
      best.push_back(route);
  }
  if (best.empty() && instrument) return {{std::string(receiver), {Kind::synth, {}}}};
  std::erase_if(best, [](const Route& route) { return route.to.kind == Kind::none; });
  return best;
}

}  // namespace colla::server::outputs
