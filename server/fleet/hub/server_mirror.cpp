#include "server/fleet/hub/server_mirror.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "server/codec/convert.hpp"
#include "server/fleet/nats/subjects.hpp"
#include "server/support/limits.hpp"

namespace colla::server::fleet {
namespace {

using engine::Seconds;

constexpr Seconds probeInterval{2};
// Before a score is asked for again, doubling: a long one takes its time on a slow line.
constexpr Seconds firstScoreWait{3};
constexpr Seconds lastScoreWait{60};
// Past this many heartbeats of backlog, the archive's lag is overstated while it catches up.
constexpr std::size_t mostAwaited = 3600;
// By which a namesake must be older to take over. Within the error of the clocks, two would take turns.
constexpr Seconds seniority{0.25};
// A beat this close to a bar line is on it.
constexpr double beatSlack = 1e-6;

std::string nameAt(const std::map<double, std::string>& names, double beat) {
  const auto after = names.upper_bound(beat + beatSlack);
  return after == names.begin() ? std::string() : std::prev(after)->second;
}

}  // namespace

ServerMirror::ServerMirror(std::string name, Ask ask, Seconds now)
    : name_(std::move(name)), ask_(std::move(ask)), silentSince_(now) {
  state_.mutable_status()->set_transport(v1::TRANSPORT_STATE_STOPPED);
  broadcaster_.publishState(v1::TOPIC_SCORE, v1::Score(), now);
  publishAll(now);
}

// Of two servers with one name, every hub comes to follow the one that has run longer.
bool ServerMirror::follows(const v1::fleet::Live& live, Seconds arrived) {
  const bool same = live.instance() == state_.instance();
  if (same && online_) return true;
  if (online_ && clock_.toHub(live.time()) <= (arrived + seniority).count()) return false;
  if (!live.whole()) {
    v1::fleet::Ask question;
    question.mutable_state();
    ask_(std::move(question));
    return false;
  }
  // The server's clock may have stood still while its machine slept.
  clock_ = {};
  clock_.guess(live.time(), arrived.count());
  probeDue_ = scoreDue_ = scoreWait_ = {};
  if (!same) sourceRevision_.reset();
  return true;
}

void ServerMirror::hear(const v1::fleet::Live& live, Seconds arrived) {
  if (!follows(live, arrived)) return;
  heard_ = arrived;
  online_ = true;
  if (live.has_status() && live.status().score_revision() != state_.status().score_revision())
    scoreDue_ = scoreWait_ = {};
  if (live.whole()) {
    if (live.outbox().log() != state_.outbox().log()) awaited_.clear();
    if (awaited_.size() < mostAwaited) awaited_.emplace_back(live.outbox().head(), arrived);
    state_ = live;
    state_.clear_variables();
    publishAll(arrived);
  } else {
    if (live.has_status()) {
      *state_.mutable_status() = live.status();
      publishStatus(arrived);
    }
    if (live.has_position()) {
      *state_.mutable_position() = live.position();
      publishPosition(arrived);
    }
    if (live.has_displays()) {
      *state_.mutable_displays() = live.displays();
      publishDisplays(arrived);
    }
    if (live.has_desk()) {
      *state_.mutable_desk() = live.desk();
      broadcaster_.publishState(v1::TOPIC_DESK, state_.desk(), arrived);
    }
  }
  takeVariables(live, arrived);
  live.leaving() ? fallSilent(arrived) : ask(arrived);
}

void ServerMirror::takeVariables(const v1::fleet::Live& live, Seconds now) {
  if (live.whole()) {
    std::set<std::string> names;
    for (const v1::Variable& variable : live.variables()) names.insert(variable.name());
    std::erase_if(variables_, [&](const auto& kept) {
      if (names.contains(kept.first)) return false;
      broadcaster_.publishVariable(kept.first, {}, now);
      return true;
    });
  }
  for (const v1::Variable& variable : live.variables()) {
    if (variables_.size() >= limits::watchedVariables && !variables_.contains(variable.name())) continue;
    const engine::Datum value = codec::toDatum(variable.value());
    if (std::exchange(variables_[variable.name()], value) != value)
      broadcaster_.publishVariable(variable.name(), value, now);
  }
}

void ServerMirror::hear(v1::fleet::Reply reply, Seconds arrived) {
  if (reply.instance() != state_.instance()) return;
  if (reply.has_loaded()) take(*reply.mutable_loaded(), arrived);
  if (!reply.has_clock() || !online_) return;
  if (clock_.probe(reply.clock().hub_time(), reply.clock().server_time(), arrived.count()))
    publishAll(arrived);
  if (!clock_.settled()) probeDue_ = {};
}

void ServerMirror::take(v1::fleet::Reply::Loaded& loaded, Seconds now) {
  v1::Score& score = *loaded.mutable_score();
  if (sourceRevision_ >= score.revision()) return;
  sourceRevision_ = score.revision();
  if (score.revision() != 0) score.set_revision(++scores_);
  notation_.Swap(loaded.mutable_notation());
  notation_.set_score_revision(score.revision());
  bars_.clear();
  labels_.clear();
  length_ = 0;
  for (const v1::Bar& bar : score.bars()) bars_[bar.beat()] = bar.name();
  for (const v1::Event& event : score.events()) {
    // An imported score labels every bar with its number, which is shown already.
    const auto bar = bars_.find(event.beat());
    for (const std::string& label : event.labels()) {
      if (bar != bars_.end() && label.substr(0, label.find('_')) == "bar" + bar->second) continue;
      labels_[event.beat()] = label;
      break;
    }
    length_ = event.beat() + event.duration();
  }
  broadcaster_.publishState(v1::TOPIC_SCORE, score, now);
  publishStatus(now);
}

void ServerMirror::tick(Seconds now) {
  if (online_) now - *heard_ > silence ? fallSilent(now) : ask(now);
  while (!awaited_.empty() && awaited_.front().first <= through()) awaited_.pop_front();
  broadcaster_.flush(now);
}

void ServerMirror::fallSilent(Seconds now) {
  v1::Position& position = *state_.mutable_position();
  position.set_beat(beatAt(now));
  position.set_moving(false);
  online_ = false;
  silentSince_ = now;
  publishAll(now);
}

void ServerMirror::ask(Seconds now) {
  if (now >= probeDue_) {
    probeDue_ = now + probeInterval;
    v1::fleet::Ask question;
    question.set_clock(now.count());
    ask_(std::move(question));
  }
  if (sourceRevision_ < state_.status().score_revision() && now >= scoreDue_) {
    scoreWait_ = std::clamp(2 * scoreWait_, firstScoreWait, lastScoreWait);
    scoreDue_ = now + scoreWait_;
    v1::fleet::Ask question;
    question.mutable_score();
    ask_(std::move(question));
  }
}

void ServerMirror::publishAll(Seconds now) {
  publishStatus(now);
  publishPosition(now);
  publishDisplays(now);
  broadcaster_.publishState(v1::TOPIC_DESK, state_.desk(), now);
}

void ServerMirror::publishStatus(Seconds now) {
  v1::Status status = state_.status();
  status.set_score_revision(notation_.score_revision());
  status.set_run_start(clock_.toHub(status.run_start()));
  for (v1::Alarm& alarm : *status.mutable_alarms()) alarm.set_since(clock_.toHub(alarm.since()));
  if (!online_) {
    v1::Alarm& alarm = *status.add_alarms();
    alarm.set_key("silent");
    alarm.set_text(!heard_            ? "no server called \"" + name_ + "\" has been heard"
                   : state_.leaving() ? name_ + " has shut down"
                                      : name_ + " is silent");
    alarm.set_since(silentSince_.count());
  }
  broadcaster_.publishState(v1::TOPIC_STATUS, status, now);
}

void ServerMirror::publishPosition(Seconds now) {
  v1::Position position = state_.position();
  position.set_time(clock_.toHub(position.time()));
  broadcaster_.publishState(v1::TOPIC_POSITION, position, now);
}

void ServerMirror::publishDisplays(Seconds now) {
  v1::Displays displays = state_.displays();
  for (v1::Display& display : *displays.mutable_displays())
    display.set_colour_time(clock_.toHub(display.colour_time()));
  broadcaster_.publishState(v1::TOPIC_DISPLAYS, displays, now);
}

engine::Datum ServerMirror::variable(const std::string& name) const {
  const auto found = variables_.find(name);
  return found != variables_.end() ? found->second : engine::Datum{};
}

double ServerMirror::beatAt(Seconds now) const {
  const v1::Position& position = state_.position();
  if (!position.moving()) return position.beat();
  const double beat = position.beat() + (now.count() - clock_.toHub(position.time())) * position.tempo() / 60;
  return position.has_limit() ? std::min(beat, position.limit()) : beat;
}

std::uint64_t ServerMirror::through() const {
  const auto found = archived_.find(state_.outbox().log());
  return found != archived_.end() ? found->second : 0;
}

std::uint64_t ServerMirror::backlog() const {
  return std::max(state_.outbox().head(), through()) - through();
}

void ServerMirror::describe(v1::Overview::Server& out, Seconds now) const {
  const v1::Status& status = state_.status();
  out.set_name(name_);
  out.set_online(online_);
  if (heard_ && !online_) out.set_last_seen(heard_->count());
  out.set_version(state_.version());
  out.set_score_name(status.score_name());
  out.set_transport(status.transport());
  out.set_beat(beatAt(now));
  out.set_length(length_);
  out.set_bar(nameAt(bars_, out.beat()));
  out.set_label(nameAt(labels_, out.beat()));
  out.set_tempo(state_.position().tempo());
  out.set_hearing(static_cast<v1::Overview::Server::Hearing>(status.hearing()));
  for (const v1::Alarm& raised : status.alarms()) {
    v1::Overview::Alarm& alarm = *out.add_alarms();
    alarm.set_key(raised.key());
    alarm.set_text(raised.text());
    alarm.set_since(clock_.toHub(raised.since()));
  }
  out.set_clients(status.clients());
  out.set_hub_clients(broadcaster_.subscribers());
  for (const v1::Display& display : state_.displays().displays()) out.add_displays(display.name());
  out.set_archive_backlog(backlog());
  const auto oldest = std::find_if(awaited_.begin(), awaited_.end(),
                                   [this](const auto& head) { return head.first > through(); });
  if (oldest != awaited_.end()) out.set_archive_lag(std::floor((now - oldest->second).count()));
}

}  // namespace colla::server::fleet
