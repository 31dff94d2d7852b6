#include "server/log/inputs.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "engine/interpreter/runtime/program.hpp"

namespace colla::server::log {
namespace {

using engine::Datum;

// What a Setup holds besides scores: a closer stand-in against a larger opening for every run.
constexpr std::size_t setupInputs = 1000;
constexpr std::size_t setupBytes = 8 << 20;

constexpr std::array<std::string_view, 11> lastingCommands{
    "tempolock",     "temporange", "suivi",    "recovery", "tune", "tunelock",
    "transposition", "nofharm",    "harmlist", "pedal",    "piano"};

// Sums the fields of any input.
struct Scales {
  std::size_t total = sizeof(LoggedInput);

  void operator()(const auto&... values) { (add(values), ...); }
  void add(const std::string& text) { total += text.size(); }
  void add(const Datum& datum) { total += weigh(datum); }
  void add(const File& file) { total += file.name.size() + (file.bytes ? file.bytes->size() : 0); }
  template <class Type>
  void add(const std::vector<Type>& values) {
    for (const Type& value : values) add(value);
  }
  template <class Small>
  void add(const Small&) {}
};

class Line {
 public:
  Line(const LoggedInput& told, engine::Seconds origin) : origin_(origin) {
    time("t", told.time);
    std::visit(*this, told.input);
    if (!told.sender.empty()) field("sender", {told.sender});
  }
  std::string finish() && { return std::move(out_ += '}'); }

  void operator()(const input::Load& load) {
    Datum::Tab names;
    for (const File& file : load.files) names.push_back({file.name});
    type("load").field("files", {std::move(names)});
    if (load.alias) field("alias", {*load.alias});
  }
  void operator()(const input::Detect& detect) {
    type("event").field("index", {static_cast<std::int64_t>(detect.index)}).time("onset", detect.onset);
    if (detect.tempo) field("tempo", {*detect.tempo});
    field("confidence", {detect.confidence}).field("lead", {detect.lead.count()});
  }
  void operator()(const input::Hear& hear) {
    type("hearing").field("energy", {hear.energy}).field("confidence", {hear.confidence});
    field("state", {hear.state});
  }
  void operator()(const input::Command& command) {
    type("command").field("name", {command.name}).field("args", {command.args});
  }
  void operator()(const input::Set& set) { type("set").field("name", {set.name}).field("value", set.value); }
  void operator()(const input::Evaluate& evaluate) { type("evaluate").field("text", {evaluate.text}); }
  void operator()(const input::Osc& osc) {
    type("osc").field("port", {std::int64_t{osc.port}}).field("address", {osc.address});
    field("args", {osc.args});
  }
  void operator()(const input::Watch& watch) {
    type("watch").field("name", {watch.name}).field("watched", {watch.watched});
  }
  void operator()(const input::Read& read) {
    type("read").field("path", {read.file.name});
    read.problem ? field("problem", {*read.problem}) : field("sha256", {read.file.digest});
  }
  void operator()(const input::Report&) { type("report"); }

 private:
  Line& type(const std::string& name) { return field("type", {name}); }
  Line& time(std::string_view name, engine::Seconds when) {
    return field(name, {std::round((when - origin_).count() * 1e9) / 1e9});
  }
  Line& field(std::string_view name, const Datum& value) {
    out_.append(out_.empty() ? "{\"" : ",\"").append(name).append("\":");
    appendJson(out_, value);
    return *this;
  }

  engine::Seconds origin_;
  std::string out_;
};

std::string variableKey(const std::string& name) { return (name.starts_with('$') ? "" : "$") + name; }

}  // namespace

input::Load textOf(const engine::Program& program) {
  input::Load load;
  for (const auto& entry : program.files) {
    const File file{entry.first, {}, std::make_shared<const std::string>(entry.second)};
    load.files.insert(entry.first == program.path ? load.files.begin() : load.files.end(), file);
  }
  return load;
}

std::size_t weigh(const Datum& datum) {
  std::size_t total = sizeof(Datum);
  if (const auto* text = std::get_if<std::string>(&datum.value)) {
    total += text->size();
  } else if (const auto* tab = std::get_if<Datum::Tab>(&datum.value)) {
    for (const Datum& item : *tab) total += weigh(item);
  } else if (const auto* map = std::get_if<Datum::Map>(&datum.value)) {
    for (std::size_t i = 0; i < map->keys.size(); ++i) total += weigh(map->keys[i]) + weigh(map->values[i]);
  }
  return total;
}

std::size_t weigh(const Input& input) {
  Scales scales;
  std::visit([&scales](const auto& held) { held.fields(held, scales); }, input);
  return scales.total;
}

std::string toJson(const LoggedInput& told, engine::Seconds origin) { return Line(told, origin).finish(); }

void Setup::take(const LoggedInput& told) {
  if (const auto* load = std::get_if<input::Load>(&told.input)) {
    if (load->alias) return keep("preload " + *load->alias, true, told);
    kept_.remove_if([](const Kept& kept) { return !kept.outlastsLoads; });
    keep("load", false, told);
  } else if (const auto* set = std::get_if<input::Set>(&told.input)) {
    keep(variableKey(set->name), false, told);
  } else if (const auto* evaluate = std::get_if<input::Evaluate>(&told.input)) {
    keep("evaluate " + std::to_string(std::hash<std::string>()(evaluate->text)), false, told);
  } else if (const auto* read = std::get_if<input::Read>(&told.input)) {
    keep("read " + read->file.name, false, told);
  } else if (const auto* command = std::get_if<input::Command>(&told.input)) {
    const std::string& name = command->name;
    const std::string subject = command->args.empty() ? "" : toText(command->args[0]);
    if (name == "mute" || name == "unmute") {
      keep("mute " + subject, false, told);
    } else if (name == "setvar") {
      keep(variableKey(subject), false, told);
    } else if (name == "clear") {
      kept_.remove_if([](const Kept& kept) { return kept.key.starts_with("preload "); });
    } else if (std::find(lastingCommands.begin(), lastingCommands.end(), name) != lastingCommands.end()) {
      keep(name, true, told);
    }
  }
}

void Setup::stop() { keep("stop", false, {.input = input::Command{"stop", {}}}); }

void Setup::keep(std::string key, bool outlastsLoads, const LoggedInput& told) {
  kept_.remove_if([&key](const Kept& kept) { return kept.key == key; });
  const std::size_t weight = std::holds_alternative<input::Load>(told.input) ? 0 : weigh(told.input);
  if (weight > setupBytes) return;
  kept_.push_back({std::move(key), outlastsLoads, weight, told});
  std::size_t total = 0;
  for (const Kept& kept : kept_) total += kept.weight;
  for (auto oldest = kept_.begin();
       oldest != kept_.end() && (total > setupBytes || kept_.size() > setupInputs);) {
    total -= oldest->weight;
    oldest = oldest->weight == 0 ? std::next(oldest) : kept_.erase(oldest);
  }
}

std::vector<LoggedInput> Setup::inputs() const {
  std::vector<LoggedInput> all;
  all.reserve(kept_.size());
  for (const Kept& kept : kept_) all.push_back(kept.told);
  return all;
}

}  // namespace colla::server::log
