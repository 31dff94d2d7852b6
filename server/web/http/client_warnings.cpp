#include "server/web/http/client_warnings.hpp"

#include <utility>

#include "server/support/metrics.hpp"

namespace colla::server::web {
namespace {

using engine::Seconds;

// Between two warnings of a kind: a quiet trace against prompt news.
constexpr Seconds quietTime{30};
// This many clients that vanish within that time make a crowd.
constexpr std::size_t connections = 20;
constexpr Seconds crowdTime{2};
constexpr std::size_t longestText = 400;

metrics::Number refused("clients_refused_total",
                        "Requests refused for their host, origin or token, or for room.");
metrics::Number slow("clients_slow_total", "Times that a client fell behind or stopped reading.");
metrics::Number dropped("clients_dropped_total", "Connections that the server ended for a limit or a fault.");
metrics::Number vanished("clients_vanished_total", "Clients that left without closing their WebSocket.");

metrics::Number& counter(ClientWarnings::Kind kind) {
  switch (kind) {
    case ClientWarnings::Kind::refused: return refused;
    case ClientWarnings::Kind::slow: return slow;
    case ClientWarnings::Kind::dropped: return dropped;
    case ClientWarnings::Kind::vanished: break;
  }
  return vanished;
}

}  // namespace

void ClientWarnings::add(Kind kind, const std::string& text, Seconds now) {
  counter(kind).add();
  const bool gathers = kind == Kind::vanished;
  const auto [run, isNew] = runs_.try_emplace(kind, Run{now + (gathers ? crowdTime : quietTime)});
  run->second.last = text.substr(0, longestText);
  if (isNew && !gathers) return tell_(run->second.last);
  ++run->second.untold;
}

void ClientWarnings::flush(Seconds now) {
  for (auto next = runs_.begin(); next != runs_.end();) {
    const auto entry = next++;
    Run& run = entry->second;
    if (now < run.until) continue;
    const std::size_t count = std::exchange(run.untold, 0);
    if (entry->first == Kind::vanished) {
      if (count >= connections)
        tell_(std::to_string(count) + " clients dropped off at once; the last was " + run.last);
    } else if (count > 0) {
      tell_(count == 1 ? run.last : run.last + " (and " + std::to_string(count - 1) + " more like it)");
      run.until = now + quietTime;
      continue;
    }
    runs_.erase(entry);
  }
}

}  // namespace colla::server::web
