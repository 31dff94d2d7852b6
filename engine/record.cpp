#include "engine/record.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>

namespace colla::engine {
namespace {

// Dates are written to the nanosecond, which hides the rounding of their last bits.
double rounded(double number) { return std::abs(number) < 1e6 ? std::round(number * 1e9) / 1e9 : number; }

Datum::Tab toTab(const auto& items) {
  Datum::Tab tab;
  for (const auto& item : items) tab.push_back({item});
  return tab;
}

// Writes the fields of a record in one of the two forms of the trace.
class Line {
 public:
  Line(bool json, Seconds origin, Seconds time) : json_(json), origin_(origin) {
    if (json) {
      out_.reserve(usualLength);
      out_ += "{\"t\":";
      appendJsonNumber(out_, rounded((time - origin).count()));
    } else {
      out_ = fmt::format("{:9.3f} ", (time - origin).count());
    }
  }

  std::string finish() && { return std::move(json_ ? out_ += '}' : out_); }

  void operator()(const record::Event& r) {
    type("event").count("index", r.index).number("beat", r.beat.count);
    if (json_) number("onset", (r.onset - origin_).count());
    number("tempo", r.tempo.bpm).number("confidence", r.confidence).list("labels", toTab(r.labels));
  }
  void operator()(const record::Missed& r) {
    type("missed").count("index", r.index).number("beat", r.beat.count);
  }
  void operator()(const record::Message& r) { type("message").text("to", r.to).list("args", r.args); }
  void operator()(const record::Error& r) {
    type("error").text("where", r.where).text("text", r.text);
    if (r.failedAssert) flag("assert", true);
  }
  void operator()(const record::Warning& r) { type("warning").text("where", r.where).text("text", r.text); }
  void operator()(const record::Info& r) { type("info").text("text", r.text); }
  void operator()(const record::TransportChange& r) { type("transport").text("state", toText(r.state)); }
  void operator()(const record::Position& r) {
    type("position").number("beat", r.beat.count).number("tempo", r.tempo.bpm).flag("moving", r.moving);
  }
  void operator()(const record::Variable& r) {
    type("variable").text("name", r.name).field("value", r.value);
  }
  void operator()(const record::Expect& r) {
    type("expect").count("next", r.next).flag("listening", r.listening);
  }
  void operator()(const record::JumpTargets& r) {
    Datum::Tab targets;
    for (const std::size_t target : r.targets) targets.push_back({static_cast<std::int64_t>(target)});
    type("jumps").count("index", r.event).list("targets", targets);
  }
  void operator()(const record::ListenerSetting& r) {
    type("setting").text("name", r.name).list("args", r.args);
  }
  void operator()(const record::OscSend& r) {
    type("osc").text("to", r.channel).text("host", r.host).count("port", r.port).text("address", r.address);
    list("args", r.args);
  }
  void operator()(const record::OscListen& r) { type("listen").count("port", r.port).flag("open", r.open); }
  void operator()(const record::FileWrite& r) {
    type("write").text("path", r.path).field("text", {r.text}).flag("truncate", r.truncate);
  }
  void operator()(const record::System& r) {
    type("system").text("command", r.command).flag("allowed", r.allowed);
  }
  void operator()(const record::LoadScore& r) {
    type("load").text("path", r.path);
    if (r.alias) text("alias", *r.alias);
  }
  void operator()(const record::ScoreChange& r) { type("score").text("name", r.name); }
  void operator()(const record::Plot& r) {
    type("plot").text("title", r.title);
    Datum::Tab all;
    for (const record::Plot::Series& series : r.series) {
      all.push_back(
          {Datum::Map{{{"name"}, {"x"}, {"y"}}, {{series.name}, {toTab(series.x)}, {toTab(series.y)}}}});
    }
    list("series", all);
  }

 private:
  Line& key(std::string_view name) {
    if (json_) {
      out_.append(",\"", 2).append(name).append("\":", 2);
    } else {
      out_.append(1, ' ').append(name).append(1, ' ');
    }
    return *this;
  }

  Line& type(std::string_view name) {
    if (json_) return text("type", name);
    out_ += fmt::format(" {:<9}", name);
    return *this;
  }

  // For a person, text and lists need no name.
  Line& text(std::string_view name, std::string_view value) {
    if (json_) {
      appendJsonString(key(name).out_, value);
    } else if (!value.empty()) {
      (out_ += ' ') += value;
    }
    return *this;
  }

  Line& list(std::string_view name, const std::vector<Datum>& items) {
    if (json_) key(name).out_ += '[';
    for (const Datum& item : items) {
      if (!json_) {
        (out_ += ' ') += toText(item);
        continue;
      }
      if (&item != items.data()) out_ += ',';
      appendJson(out_, item);
    }
    if (json_) out_ += ']';
    return *this;
  }

  Line& field(std::string_view name, const Datum& value) {
    appendJson(key(name).out_, value);
    return *this;
  }

  Line& number(std::string_view name, double value) {
    if (json_) return field(name, {rounded(value)});
    key(name).out_ += fmt::format("{:g}", std::round(value * 1000) / 1000);
    return *this;
  }

  Line& count(std::string_view name, std::size_t value) {
    return field(name, {static_cast<std::int64_t>(value)});
  }
  Line& flag(std::string_view name, bool value) { return field(name, {value}); }

  static constexpr std::size_t usualLength = 127;

  bool json_;
  Seconds origin_;
  std::string out_;
};

std::string write(bool json, const Record& record, Seconds origin) {
  Line line(json, origin, record.time);
  std::visit(line, record.body);
  return std::move(line).finish();
}

}  // namespace

std::string_view toText(Transport state) {
  static constexpr std::array<std::string_view, 4> names{"stopped", "following", "playing", "paused"};
  return names[static_cast<std::size_t>(state)];
}

bool isTraced(const Record& record) {
  const Record::Body& body = record.body;
  return !std::holds_alternative<record::Position>(body) && !std::holds_alternative<record::Variable>(body) &&
         !std::holds_alternative<record::Expect>(body) && !std::holds_alternative<record::JumpTargets>(body);
}

std::string toJson(const Record& record, Seconds origin) { return write(true, record, origin); }
std::string toText(const Record& record, Seconds origin) { return write(false, record, origin); }

}  // namespace colla::engine
