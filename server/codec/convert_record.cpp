// Values and records.
#include <cmath>

#include "colla/v1/state.pb.h"
#include "engine/text/utf8.hpp"
#include "server/codec/convert.hpp"
#include "server/support/failure.hpp"
#include "server/support/limits.hpp"

namespace colla::server::codec {
namespace {

namespace record = engine::record;
using engine::Datum;
using engine::Seconds;
using engine::Transport;
using Values = google::protobuf::RepeatedPtrField<v1::Value>;

void fillValue(v1::Value& out, const Datum& datum, int depth) {
  const auto* tab = std::get_if<Datum::Tab>(&datum.value);
  const auto* map = std::get_if<Datum::Map>(&datum.value);
  if (const auto* flag = std::get_if<bool>(&datum.value)) {
    out.set_boolean(*flag);
  } else if (const auto* integer = std::get_if<std::int64_t>(&datum.value)) {
    out.set_integer(*integer);
  } else if (const auto* real = std::get_if<double>(&datum.value)) {
    out.set_real(*real);
  } else if (tab != nullptr && depth < limits::valueDepth) {
    v1::Value::Tab& items = *out.mutable_tab();
    for (const Datum& item : *tab) fillValue(*items.add_items(), item, depth + 1);
  } else if (map != nullptr && depth < limits::valueDepth) {
    v1::Value::Map& entries = *out.mutable_map();
    for (std::size_t i = 0; i < map->keys.size(); ++i) {
      v1::Value::Entry& entry = *entries.add_entries();
      fillValue(*entry.mutable_key(), map->keys[i], depth + 1);
      fillValue(*entry.mutable_value(), map->values[i], depth + 1);
    }
  } else if (std::holds_alternative<Datum::Undef>(datum.value)) {
    out.clear_kind();
  } else {
    out.set_text(validText(toText(datum)));
  }
}

void fillValues(Values* out, const std::vector<Datum>& values) {
  for (const Datum& value : values) fill(*out->Add(), value);
}

std::vector<Datum> toData(const Values& values) {
  std::vector<Datum> data;
  for (const v1::Value& value : values) data.push_back(toDatum(value));
  return data;
}

v1::TransportState toState(Transport transport) {
  switch (transport) {
    case Transport::following: return v1::TRANSPORT_STATE_FOLLOWING;
    case Transport::playing: return v1::TRANSPORT_STATE_PLAYING;
    case Transport::paused: return v1::TRANSPORT_STATE_PAUSED;
    default: return v1::TRANSPORT_STATE_STOPPED;
  }
}

Transport toTransport(v1::TransportState state) {
  for (const Transport transport : {Transport::following, Transport::playing, Transport::paused}) {
    if (toState(transport) == state) return transport;
  }
  return Transport::stopped;
}

// Has an overload for each kind of record, so a new kind does not compile until it is placed here.
struct RecordFiller {
  v1::Record& out;
  Seconds runStart;

  void operator()(const record::Event& event) const {
    v1::Record::Reached& body = *out.mutable_event();
    body.set_index(event.index);
    body.set_beat(event.beat.count);
    body.set_onset((event.onset - runStart).count());
    body.set_tempo(event.tempo.bpm);
    body.set_confidence(event.confidence);
    for (const std::string& label : event.labels) body.add_labels(validText(label));
  }
  void operator()(const record::Missed& missed) const {
    out.mutable_missed()->set_index(missed.index);
    out.mutable_missed()->set_beat(missed.beat.count);
  }
  void operator()(const record::Message& message) const { fill(*out.mutable_message(), message); }
  void operator()(const record::Error& error) const {
    out.mutable_error()->set_where(validText(error.where));
    out.mutable_error()->set_text(validText(error.text));
    out.mutable_error()->set_failed_assert(error.failedAssert);
  }
  void operator()(const record::Warning& warning) const {
    out.mutable_warning()->set_where(validText(warning.where));
    out.mutable_warning()->set_text(validText(warning.text));
  }
  void operator()(const record::Info& info) const { out.mutable_info()->set_text(validText(info.text)); }
  void operator()(const record::TransportChange& change) const {
    out.mutable_transport()->set_state(toState(change.state));
  }
  void operator()(const record::ListenerSetting& setting) const {
    out.mutable_listener_setting()->set_name(validText(setting.name));
    fillValues(out.mutable_listener_setting()->mutable_args(), setting.args);
  }
  void operator()(const record::OscSend& send) const {
    v1::Record::OscSend& body = *out.mutable_osc_send();
    body.set_channel(validText(send.channel));
    body.set_host(validText(send.host));
    body.set_port(send.port);
    body.set_address(validText(send.address));
    fillValues(body.mutable_args(), send.args);
  }
  void operator()(const record::OscListen& listen) const {
    out.mutable_osc_listen()->set_port(listen.port);
    out.mutable_osc_listen()->set_open(listen.open);
  }
  void operator()(const record::FileWrite& write) const {
    v1::Record::FileWrite& body = *out.mutable_file_write();
    body.set_path(validText(write.path));
    body.set_text(validText(write.text));
    body.set_truncate(write.truncate);
    body.set_where(validText(write.where));
  }
  void operator()(const record::System& system) const {
    out.mutable_system()->set_command(validText(system.command));
    out.mutable_system()->set_allowed(system.allowed);
    out.mutable_system()->set_where(validText(system.where));
  }
  void operator()(const record::LoadScore& load) const {
    out.mutable_load_score()->set_path(validText(load.path));
    if (load.alias) out.mutable_load_score()->set_alias(validText(*load.alias));
    out.mutable_load_score()->set_where(validText(load.where));
  }
  void operator()(const record::ScoreChange& change) const {
    out.mutable_score_change()->set_name(validText(change.name));
  }
  void operator()(const record::Plot& plot) const {
    out.mutable_plot()->set_title(validText(plot.title));
    for (const record::Plot::Series& series : plot.series) {
      v1::Record::Plot::Series& body = *out.mutable_plot()->add_series();
      body.set_name(validText(series.name));
      body.mutable_x()->Add(series.x.begin(), series.x.end());
      body.mutable_y()->Add(series.y.begin(), series.y.end());
    }
  }
  // Not traced.
  void operator()(const record::Position&) const {}
  void operator()(const record::Variable&) const {}
  void operator()(const record::Expect&) const {}
  void operator()(const record::JumpTargets&) const {}
};

record::Plot toPlot(const v1::Record::Plot& in) {
  record::Plot plot{in.title(), {}};
  for (const v1::Record::Plot::Series& series : in.series()) {
    plot.series.push_back(
        {series.name(), {series.x().begin(), series.x().end()}, {series.y().begin(), series.y().end()}});
  }
  return plot;
}

std::optional<engine::Record::Body> toBody(const v1::Record& in) {
  switch (in.body_case()) {
    case v1::Record::kEvent: {
      const v1::Record::Reached& event = in.event();
      return record::Event{event.index(),          {event.beat()},
                           Seconds(event.onset()), {event.tempo()},
                           event.confidence(),     {event.labels().begin(), event.labels().end()}};
    }
    case v1::Record::kMissed: return record::Missed{in.missed().index(), {in.missed().beat()}};
    case v1::Record::kMessage: return record::Message{in.message().to(), toData(in.message().args())};
    case v1::Record::kError:
      return record::Error{in.error().where(), in.error().text(), in.error().failed_assert()};
    case v1::Record::kWarning: return record::Warning{in.warning().where(), in.warning().text()};
    case v1::Record::kInfo: return record::Info{in.info().text()};
    case v1::Record::kTransport: return record::TransportChange{toTransport(in.transport().state())};
    case v1::Record::kListenerSetting:
      return record::ListenerSetting{in.listener_setting().name(), toData(in.listener_setting().args())};
    case v1::Record::kOscSend: {
      const v1::Record::OscSend& send = in.osc_send();
      return record::OscSend{send.channel(), send.host(), static_cast<int>(send.port()), send.address(),
                             toData(send.args())};
    }
    case v1::Record::kOscListen:
      return record::OscListen{static_cast<int>(in.osc_listen().port()), in.osc_listen().open()};
    case v1::Record::kFileWrite: {
      const v1::Record::FileWrite& write = in.file_write();
      return record::FileWrite{write.path(), write.text(), write.truncate(), write.where()};
    }
    case v1::Record::kSystem:
      return record::System{in.system().command(), in.system().allowed(), in.system().where()};
    case v1::Record::kLoadScore: {
      const v1::Record::LoadScore& load = in.load_score();
      return record::LoadScore{load.path(), load.has_alias() ? std::optional(load.alias()) : std::nullopt,
                               load.where()};
    }
    case v1::Record::kScoreChange: return record::ScoreChange{in.score_change().name()};
    case v1::Record::kPlot: return toPlot(in.plot());
    case v1::Record::BODY_NOT_SET: break;
  }
  return std::nullopt;
}

}  // namespace

std::string validText(std::string_view text) {
  const char* const end = text.data() + text.size();
  const char* ascii = text.data();
  while (ascii != end && static_cast<unsigned char>(*ascii) < 128) ++ascii;
  std::string valid(text.data(), ascii);
  text.remove_prefix(valid.size());
  while (!text.empty()) {
    const std::size_t length = engine::utf8::sequenceLength(text);
    valid += length == 0 ? "\xEF\xBF\xBD" : text.substr(0, length);
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return valid;
}

void fill(v1::Value& out, const Datum& datum) { fillValue(out, datum, 0); }

void fillExactly(v1::Value& out, const Datum& datum) {
  fill(out, datum);
  if (toDatum(out) == datum) return;
  throw Failure(Failure::Kind::limit,
                "a value may be nested " + std::to_string(limits::valueDepth) + " deep");
}

Datum toDatum(const v1::Value& value) {
  switch (value.kind_case()) {
    case v1::Value::kBoolean: return {value.boolean()};
    case v1::Value::kInteger: return {std::int64_t{value.integer()}};
    case v1::Value::kReal: return {value.real()};
    case v1::Value::kText: return {value.text()};
    case v1::Value::kTab: return {toData(value.tab().items())};
    case v1::Value::kMap: {
      Datum::Map map;
      for (const v1::Value::Entry& entry : value.map().entries()) {
        map.keys.push_back(toDatum(entry.key()));
        map.values.push_back(toDatum(entry.value()));
      }
      return {std::move(map)};
    }
    case v1::Value::KIND_NOT_SET: break;
  }
  return {};
}

void fill(v1::Record& out, const engine::Record& record) {
  out.set_t((record.time - record.runStart).count());
  std::visit(RecordFiller{out, record.runStart}, record.body);
}

std::optional<engine::Record> toRecord(const v1::Record& record) {
  std::optional<engine::Record::Body> body = toBody(record);
  if (!body) return std::nullopt;
  return engine::Record{Seconds(record.t()), {}, std::move(*body)};
}

void fill(v1::Cue& out, const record::Message& message) {
  out.set_to(validText(message.to));
  fillValues(out.mutable_args(), message.args);
}

void fill(v1::Position& out, const record::Position& position, Seconds time) {
  out.set_beat(position.beat.count);
  out.set_time(time.count());
  out.set_tempo(position.tempo.bpm);
  out.set_moving(position.moving);
  if (std::isfinite(position.limit.count)) out.set_limit(position.limit.count);
  if (position.event) out.set_event(*position.event);
}

void fill(v1::Status& out, Transport transport) { out.set_transport(toState(transport)); }

}  // namespace colla::server::codec
