// One server as a hub's clients see it, on the hub's clock. It is told the time.
#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <utility>

#include "colla/v1/fleet.pb.h"
#include "server/fleet/hub/clock_map.hpp"
#include "server/web/sessions/topic_broadcaster.hpp"

namespace colla::server::fleet {

class ServerMirror {
 public:
  using Seconds = engine::Seconds;
  // Sends a question to the server.
  using Ask = std::function<void(v1::fleet::Ask)>;

  ServerMirror(std::string name, Ask ask, Seconds now);

  void hear(const v1::fleet::Live& live, Seconds arrived);
  void hear(v1::fleet::Reply reply, Seconds arrived);
  // The archive has that log of the server up to a position.
  void archived(const std::string& log, std::uint64_t through) { archived_[log] = through; }
  // A few times a second.
  void tick(Seconds now);

  web::TopicBroadcaster& broadcaster() { return broadcaster_; }
  // Undef unless a display is assigned it.
  engine::Datum variable(const std::string& name) const;
  const v1::Notation& notation() const { return notation_; }

  // False for a name that only a client has spoken.
  bool known() const { return heard_ || !archived_.empty(); }
  bool online() const { return online_; }
  std::uint64_t backlog() const;
  void describe(v1::Overview::Server& out, Seconds now) const;

 private:
  bool follows(const v1::fleet::Live& live, Seconds arrived);
  void takeVariables(const v1::fleet::Live& live, Seconds now);
  void take(v1::fleet::Reply::Loaded& loaded, Seconds now);
  void fallSilent(Seconds now);
  void ask(Seconds now);
  void publishAll(Seconds now);
  void publishStatus(Seconds now);
  void publishPosition(Seconds now);
  void publishDisplays(Seconds now);
  double beatAt(Seconds now) const;
  std::uint64_t through() const;

  const std::string name_;
  const Ask ask_;
  web::TopicBroadcaster broadcaster_{[](const std::string&, bool) {}};

  v1::fleet::Live state_;  // as the server sent it, but for the variables
  std::map<std::string, engine::Datum> variables_;
  ClockMap clock_;
  std::optional<Seconds> heard_;
  bool online_ = false;
  Seconds silentSince_;
  Seconds probeDue_{};

  std::optional<std::uint32_t> sourceRevision_;  // of the score that is here, in the server's numbering
  std::uint32_t scores_ = 0;  // the hub's numbering, which goes on when the server restarts
  Seconds scoreDue_{};
  Seconds scoreWait_{};
  v1::Notation notation_;
  std::map<double, std::string> bars_;  // by beat
  std::map<double, std::string> labels_;
  double length_ = 0;

  std::map<std::string, std::uint64_t> archived_;          // by log
  std::deque<std::pair<std::uint64_t, Seconds>> awaited_;  // heads of the log, and when each was heard of
};

}  // namespace colla::server::fleet
