#include "server/web/sessions/topic_broadcaster.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <random>
#include <utility>

#include "colla/v1/api.pb.h"
#include "server/codec/convert.hpp"
#include "server/support/failure.hpp"
#include "server/support/limits.hpp"

namespace colla::server::web {
namespace {

namespace record = engine::record;
using engine::Seconds;

// The trace in a snapshot: context for a newcomer against the cost of each subscription.
constexpr std::size_t recentRecords = 200;
constexpr std::size_t recentBytes = 256 << 10;
// The follower's floor for a level, in dB.
constexpr double silence = -120;
// Up to this many clients hear of each other's coming and going at once.
constexpr std::size_t fewClients = 16;

bool coalesces(int topic) {
  return topic == v1::TOPIC_POSITION || topic == v1::TOPIC_SCORE || topic >= v1::TOPIC_METERS;
}

// Into the one field of an Update or a Snapshot that has the state's type.
void fillState(google::protobuf::Message& out, const google::protobuf::Message& state) {
  for (int index = 0; index < out.GetDescriptor()->field_count(); ++index) {
    const google::protobuf::FieldDescriptor* field = out.GetDescriptor()->field(index);
    if (field->message_type() == state.GetDescriptor())
      out.GetReflection()->MutableMessage(&out, field)->CopyFrom(state);
  }
}

v1::Hearing toHearing(const std::string& state) {
  if (state == "waiting") return v1::HEARING_WAITING;
  if (state == "following") return v1::HEARING_FOLLOWING;
  if (state == "lost") return v1::HEARING_LOST;
  if (state == "no signal") return v1::HEARING_NO_SIGNAL;
  return v1::HEARING_OFF;
}

void fillMeters(v1::Meters& out, const follower::Reading& reading) {
  const auto linear = [](double decibels) { return decibels <= silence ? 0 : std::pow(10, decibels / 20); };
  out.set_level(linear(reading.meter.level));
  out.set_peak(linear(reading.meter.peak));
  out.set_confidence(reading.hearing.confidence);
  out.set_tuning(reading.meter.tuning);
}

void fillVariable(v1::Variable& out, const std::string& name, const engine::Datum& value) {
  out.set_name(name);
  codec::fill(*out.mutable_value(), value);
}

void fillTrace(v1::Snapshot& out, const std::deque<engine::Record>& recent) {
  std::size_t bytes = 0;
  for (auto record = recent.rbegin(); record != recent.rend() && bytes < recentBytes; ++record) {
    codec::fill(*out.add_trace(), *record);
    bytes += out.trace().rbegin()->ByteSizeLong();
  }
  std::reverse(out.mutable_trace()->pointer_begin(), out.mutable_trace()->pointer_end());
}

}  // namespace

std::string withDollar(const std::string& name) { return name.starts_with('$') ? name : "$" + name; }

Interests readInterests(const v1::Subscribe& request) {
  Interests interests;
  for (const int topic : request.topics()) {
    if (topic == v1::TOPIC_UNSPECIFIED || !v1::Topic_IsValid(topic)) {
      throw Failure(Failure::Kind::badArgument, "there is no topic " + std::to_string(topic));
    }
    interests.topics.insert(topic);
  }
  if (static_cast<std::size_t>(request.variables_size()) > limits::watchedVariables) {
    throw Failure(Failure::Kind::limit,
                  "a client may watch " + std::to_string(limits::watchedVariables) + " variables");
  }
  for (const std::string& name : request.variables()) {
    if (name.size() > limits::nameBytes) {
      throw Failure(Failure::Kind::limit,
                    "a watched variable's name may have " + std::to_string(limits::nameBytes) + " bytes");
    }
    interests.variables.insert(withDollar(name));
  }
  return interests;
}

TopicBroadcaster::TopicBroadcaster(Watch watch) : watch_(std::move(watch)) {
  std::random_device random;
  instance_ = fmt::format("{:08x}{:08x}", random(), random());
}

void TopicBroadcaster::read(const std::vector<Entry>& entries) {
  for (const Entry& entry : entries) {
    seq_ = entry.seq;
    time_ = entry.time;
    std::visit([this](const auto& body) { take(body); }, entry.body);
  }
}

void TopicBroadcaster::publishState(int topic, const google::protobuf::Message& state, Seconds now) {
  std::shared_ptr<const google::protobuf::Message>& kept = states_[topic];
  if (kept && kept->SerializeAsString() == state.SerializeAsString()) return;
  std::shared_ptr<google::protobuf::Message> copy(state.New());
  copy->CopyFrom(state);
  kept = std::move(copy);
  if (topic == v1::TOPIC_SCORE) sharedScores_ = {};
  time_ = now;
  publish(topic, {}, [&state](v1::Update& update) { fillState(update, state); });
}

void TopicBroadcaster::publishVariable(const std::string& name, engine::Datum value, Seconds now) {
  const auto found = variables_.find(withDollar(name));
  if (found == variables_.end()) return;
  found->second.value = std::move(value);
  time_ = now;
  publish(v1::TOPIC_VARIABLES, found->first, [&found](v1::Update& update) {
    fillVariable(*update.mutable_variable(), found->first, found->second.value);
  });
}

void TopicBroadcaster::warn(std::string text, Seconds now) {
  time_ = now;
  trace({now, runStart_, record::Warning{"", std::move(text)}});
}

bool TopicBroadcaster::wanted(int topic) const {
  return std::any_of(subscribers_.begin(), subscribers_.end(),
                     [topic](const Subscriber* one) { return one->interests().topics.contains(topic); });
}

void TopicBroadcaster::take(const engine::Record& record) {
  bool statusChanged = std::exchange(runStart_, record.runStart) != record.runStart;
  if (isTraced(record)) trace(record);
  if (const auto* change = std::get_if<record::TransportChange>(&record.body)) {
    transport_ = change->state;
    statusChanged = true;
  } else if (const auto* message = std::get_if<record::Message>(&record.body)) {
    publish(v1::TOPIC_MESSAGES, {},
            [&](v1::Update& update) { codec::fill(*update.mutable_message(), *message); });
  } else if (const auto* position = std::get_if<record::Position>(&record.body)) {
    position_ = *position;
    positionTime_ = record.time;
    publish(v1::TOPIC_POSITION, {},
            [&](v1::Update& update) { codec::fill(*update.mutable_position(), position_, time_); });
  } else if (const auto* variable = std::get_if<record::Variable>(&record.body)) {
    publishVariable(variable->name, variable->value, time_);
  }
  if (statusChanged) publishStatus();
}

void TopicBroadcaster::trace(const engine::Record& record) {
  ++counters_.records;
  if (std::holds_alternative<record::Error>(record.body)) ++counters_.errors;
  if (recent_.size() == recentRecords) recent_.pop_front();
  recent_.push_back(record);
  publish(v1::TOPIC_TRACE, {}, [&](v1::Update& update) { codec::fill(*update.mutable_record(), record); });
}

void TopicBroadcaster::take(const std::shared_ptr<const engine::Score>& score) {
  score_ = score;
  ++revision_;
  sharedScores_ = {};
  publish(v1::TOPIC_SCORE, {}, [this](v1::Update& update) { fillScore(*update.mutable_score()); });
  publishStatus();
}

void TopicBroadcaster::take(const InputSpec& input) {
  input_ = input;
  publishStatus();
}

void TopicBroadcaster::take(const follower::Reading& reading) {
  const follower::Reading before = std::exchange(reading_, reading);
  if (toHearing(before.hearing.state) != toHearing(reading.hearing.state)) publishStatus();
  const auto shown = [](const follower::Reading& one) {
    return std::tie(one.meter.level, one.meter.peak, one.meter.tuning, one.hearing.confidence);
  };
  if (shown(before) == shown(reading)) return;
  publish(v1::TOPIC_METERS, {},
          [this](v1::Update& update) { fillMeters(*update.mutable_meters(), reading_); });
}

void TopicBroadcaster::take(const Alarm& alarm) {
  if (alarm.text.empty()) {
    if (alarms_.erase(alarm.key) > 0) publishStatus();
    return;
  }
  Raised& raised = alarms_.try_emplace(alarm.key, Raised{{}, time_}).first->second;
  if (std::exchange(raised.text, alarm.text) != alarm.text) publishStatus();
}

void TopicBroadcaster::publishStatus() {
  if (states_.contains(v1::TOPIC_STATUS)) return;
  announcedClients_ = clients_;
  publish(v1::TOPIC_STATUS, {}, [this](v1::Update& update) { fillStatus(*update.mutable_status()); });
}

void TopicBroadcaster::publish(int topic, const std::string& variable, const Filler& filler) {
  const std::uint64_t number = ++(variable.empty() ? numbers_[topic] : variables_.at(variable).number);
  v1::ServerMessage message;
  codec::Outgoing outgoing(message);
  for (Subscriber* subscriber : subscribers_) {
    const Interests& wanted = subscriber->interests();
    if (variable.empty() ? !wanted.topics.contains(topic) : !wanted.variables.contains(variable)) continue;
    if (!message.has_update()) {
      v1::Update& update = *message.mutable_update();
      update.set_seq(seq_);
      update.set_topic(static_cast<v1::Topic>(topic));
      update.set_number(number);
      update.set_time(time_.count());
      filler(update);
    }
    subscriber->deliver(topic, coalesces(topic), outgoing);
  }
}

void TopicBroadcaster::join(Subscriber& subscriber, Seconds now) {
  subscribers_.push_back(&subscriber);
  if (!subscriber.isClient()) return;
  ++clients_;
  clientsChanged(now);
}

void TopicBroadcaster::leave(Subscriber& subscriber, Seconds now) {
  if (std::erase(subscribers_, &subscriber) == 0 || !subscriber.isClient()) return;
  --clients_;
  clientsChanged(now);
}

void TopicBroadcaster::clientsChanged(Seconds now) {
  clientsChanged_ = true;
  if (clients_ <= fewClients) flush(now);
}

void TopicBroadcaster::flush(Seconds now) {
  if (!std::exchange(clientsChanged_, false)) return;
  time_ = now;
  if (announcedClients_ != clients_) publishStatus();
  if (states_.contains(v1::TOPIC_CLIENTS)) return;
  publish(v1::TOPIC_CLIENTS, {}, [this](v1::Update& update) { fillClients(*update.mutable_clients()); });
}

void TopicBroadcaster::hold(const std::set<std::string>& variables) {
  const std::size_t added =
      std::count_if(variables.begin(), variables.end(),
                    [this](const std::string& name) { return !variables_.contains(name); });
  if (variables_.size() + added > limits::watchedVariablesInAll) {
    throw Failure(Failure::Kind::limit,
                  fmt::format("all clients together may watch {} variables", limits::watchedVariablesInAll));
  }
  for (const std::string& name : variables) {
    if (variables_[name].holders++ == 0) watch_(name, true);
  }
}

void TopicBroadcaster::release(const std::set<std::string>& variables) {
  for (const std::string& name : variables) {
    if (--variables_.at(name).holders > 0) continue;
    variables_.erase(name);
    watch_(name, false);
  }
}

void TopicBroadcaster::seed(const std::string& variable, engine::Datum value) {
  variables_.at(variable).value = std::move(value);
}

void TopicBroadcaster::fillSnapshot(v1::Snapshot& out, const Interests& interests, Seconds now,
                                    bool withScore) const {
  out.set_seq(seq_);
  out.set_time(now.count());
  for (const int topic : interests.topics) {
    switch (topic) {
      case v1::TOPIC_STATUS: fillStatus(*out.mutable_status()); break;
      case v1::TOPIC_SCORE:
        if (withScore) fillScore(*out.mutable_score());
        break;
      case v1::TOPIC_POSITION:
        if (!fillGiven(topic, *out.mutable_position()))
          codec::fill(*out.mutable_position(), position_, positionTime_);
        break;
      case v1::TOPIC_CLIENTS: fillClients(*out.mutable_clients()); break;
      case v1::TOPIC_METERS: fillMeters(*out.mutable_meters(), reading_); break;
      case v1::TOPIC_TRACE: fillTrace(out, recent_); break;
      case v1::TOPIC_MESSAGES: break;
      case v1::TOPIC_VARIABLES: continue;
      default:
        if (const auto state = states_.find(topic); state != states_.end()) fillState(out, *state->second);
    }
    v1::Snapshot::Cursor& cursor = *out.add_cursors();
    cursor.set_topic(static_cast<v1::Topic>(topic));
    if (const auto found = numbers_.find(topic); found != numbers_.end()) cursor.set_number(found->second);
  }
  for (const std::string& name : interests.variables) {
    const Watched& variable = variables_.at(name);
    fillVariable(*out.add_variables(), name, variable.value);
    v1::Snapshot::Cursor& cursor = *out.add_cursors();
    cursor.set_topic(v1::TOPIC_VARIABLES);
    cursor.set_variable(name);
    cursor.set_number(variable.number);
  }
}

const codec::Frame& TopicBroadcaster::sharedScore(codec::Encoding encoding) {
  codec::Frame& frame = sharedScores_[static_cast<std::size_t>(encoding)];
  if (!frame) {
    v1::Score score;
    fillScore(score);
    frame = codec::encodeSharedScore(score, encoding);
  }
  return frame;
}

bool TopicBroadcaster::fillGiven(int topic, google::protobuf::Message& out) const {
  const auto state = states_.find(topic);
  if (state != states_.end()) out.CopyFrom(*state->second);
  return state != states_.end();
}

void TopicBroadcaster::fillClients(v1::Clients& out) const {
  if (fillGiven(v1::TOPIC_CLIENTS, out)) return;
  for (const Subscriber* subscriber : subscribers_) {
    const ClientInfo* info = subscriber->info();
    if (info == nullptr) continue;
    v1::Clients::Client& client = *out.add_clients();
    client.set_id(info->id);
    client.set_name(info->name);
    client.set_display(info->display);
    client.set_address(codec::validText(info->address));
    client.set_role(static_cast<v1::Role>(info->pass.role));
    client.set_since(info->since.count());
    client.set_token_label(info->pass.label);
  }
}

void TopicBroadcaster::fillStatus(v1::Status& out) const {
  if (fillGiven(v1::TOPIC_STATUS, out)) return;
  codec::fill(out, transport_);
  out.set_score_name(codec::validText(score_->name));
  out.set_score_revision(revision_);
  codec::fill(*out.mutable_input(), input_);
  out.set_hearing(toHearing(reading_.hearing.state));
  out.set_run_start(runStart_.count());
  out.set_clients(clients_);
  for (const auto& raised : alarms_) {
    v1::Alarm& alarm = *out.add_alarms();
    alarm.set_key(raised.first);
    alarm.set_text(codec::validText(raised.second.text));
    alarm.set_since(raised.second.since.count());
  }
}

void TopicBroadcaster::fillScore(v1::Score& out) const {
  if (fillGiven(v1::TOPIC_SCORE, out)) return;
  codec::fill(out, *score_);
  out.set_revision(revision_);
}

void TopicBroadcaster::fillHello(v1::ServerHello& out, Seconds now) const {
  out.set_version(codec::protocolVersion);
  out.set_server_version(COLLA_VERSION);
  out.set_instance(instance_);
  out.set_time(now.count());
}

std::string TopicBroadcaster::metrics() const {
  std::string text;
  const auto add = [&text](std::string_view name, std::uint64_t value, std::string_view help) {
    text += fmt::format("# HELP colla_{0} {1}\n# TYPE colla_{0} {2}\ncolla_{0} {3}\n", name, help,
                        name.ends_with("_total") ? "counter" : "gauge", value);
  };
  add("clients", clients_, "Connected WebSocket clients.");
  add("running", transport_ == engine::Transport::stopped ? 0 : 1, "1 during a run.");
  add("records_total", counters_.records, "Records of the trace.");
  add("errors_total", counters_.errors, "Error records.");
  add("requests_total", counters_.requests, "Frames received from clients.");
  add("resyncs_total", counters_.resyncs, "Snapshots sent to clients that read too slowly.");
  return text;
}

}  // namespace colla::server::web
