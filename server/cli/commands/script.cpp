#include "server/cli/commands/script.hpp"

#include <algorithm>
#include <initializer_list>
#include <stdexcept>

#include "server/support/failure.hpp"

namespace colla::server {
namespace {

using engine::Datum;
using engine::Seconds;

// The fields of one line. Throws std::invalid_argument, as parseJson does.
class Fields {
 public:
  explicit Fields(std::string_view line) {
    Datum json = engine::parseJson(line);
    auto* map = std::get_if<Datum::Map>(&json.value);
    if (map == nullptr) throw std::invalid_argument(R"(a step is an object, such as {"t":1,"event":0})");
    map_ = std::move(*map);
  }

  const Datum* find(const std::string& key) const {
    const auto found = std::find(map_.keys.begin(), map_.keys.end(), Datum{key});
    return found == map_.keys.end() ? nullptr : &map_.values[found - map_.keys.begin()];
  }

  template <class Type>
  const Type& get(const std::string& key, const char* description) const {
    const Datum* datum = find(key);
    const Type* value = datum != nullptr ? std::get_if<Type>(&datum->value) : nullptr;
    if (value == nullptr) throw std::invalid_argument("\"" + key + "\" must be " + description);
    return *value;
  }

  std::optional<double> number(const std::string& key) const {
    const Datum* datum = find(key);
    if (datum == nullptr) return std::nullopt;
    if (datum->number().value_or(-1) < 0 || std::holds_alternative<bool>(datum->value)) {
      throw std::invalid_argument("\"" + key + "\" must be a number, 0 or more");
    }
    return datum->number();
  }

  void allowOnly(std::initializer_list<std::string_view> known) const {
    for (const Datum& key : map_.keys) {
      if (std::find(known.begin(), known.end(), toText(key)) == known.end()) {
        throw std::invalid_argument("this step has no field \"" + toText(key) + "\"");
      }
    }
  }

 private:
  Datum::Map map_;
};

engine::Detection parseDetection(const Fields& fields, Seconds time) {
  fields.allowOnly({"t", "event", "tempo", "onset", "confidence"});
  const std::int64_t index = fields.get<std::int64_t>("event", "an event's index");
  if (index < 0) throw std::invalid_argument("\"event\" counts from 0");
  engine::Detection detection{.index = static_cast<std::size_t>(index),
                              .onset = Seconds(fields.number("onset").value_or(time.count())),
                              .confidence = fields.number("confidence").value_or(1)};
  if (detection.onset > time) throw std::invalid_argument(R"("onset" cannot come after "t")");
  if (const std::optional<double> tempo = fields.number("tempo")) {
    if (*tempo == 0) throw std::invalid_argument("\"tempo\" must be more than 0");
    detection.tempo = engine::Tempo{*tempo};
  }
  return detection;
}

ScriptStep parseStep(std::string_view line) {
  const Fields fields(line);
  const std::optional<double> time = fields.number("t");
  if (!time) throw std::invalid_argument("a step needs \"t\", its time in seconds");
  ScriptStep step{.time = Seconds(*time)};
  if (fields.find("event") != nullptr) {
    step.action = parseDetection(fields, step.time);
  } else if (fields.find("set") != nullptr) {
    fields.allowOnly({"t", "set", "value"});
    const Datum* value = fields.find("value");
    if (value == nullptr) throw std::invalid_argument(R"("set" needs a "value")");
    step.action = ScriptStep::Set{fields.get<std::string>("set", "a variable's name"), *value};
  } else if (fields.find("command") != nullptr) {
    fields.allowOnly({"t", "command", "args"});
    ScriptStep::Command command{fields.get<std::string>("command", "a command's name"), {}};
    if (fields.find("args") != nullptr) command.args = fields.get<Datum::Tab>("args", "a list");
    step.action = std::move(command);
  } else {
    throw std::invalid_argument(R"(a step needs "event", "set" or "command")");
  }
  return step;
}

}  // namespace

std::vector<ScriptStep> parseScript(const std::string& name, std::string_view text) {
  std::vector<ScriptStep> steps;
  for (int number = 1; !text.empty(); ++number) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(text.size(), line.size() + 1));
    if (line.find_first_not_of(" \t\r") == std::string_view::npos) continue;
    const std::string where = name + ":" + std::to_string(number);
    try {
      ScriptStep step = parseStep(line);
      if (!steps.empty() && step.time < steps.back().time) {
        throw std::invalid_argument("\"t\" is earlier than in the step before");
      }
      step.where = where;
      steps.push_back(std::move(step));
    } catch (const std::invalid_argument& error) {
      throw Failure(Failure::Kind::malformed, where + ": " + error.what());
    }
  }
  return steps;
}

std::optional<std::string> perform(const ScriptStep& step, engine::Engine& engine) {
  std::optional<engine::Refusal> refusal;
  if (const auto* detection = std::get_if<engine::Detection>(&step.action)) {
    const std::size_t count = engine.score()->events.size();
    if (detection->index >= count) {
      return "there is no event " + std::to_string(detection->index) + "; the score has " +
             std::to_string(count) + ", counted from 0";
    }
    engine.detect(step.time, *detection);
  } else if (const auto* set = std::get_if<ScriptStep::Set>(&step.action)) {
    refusal = engine.setVariable(step.time, set->name, set->value);
  } else if (const auto* command = std::get_if<ScriptStep::Command>(&step.action)) {
    refusal = engine.command(step.time, command->name, command->args);
  }
  if (refusal) return refusal->text;
  return std::nullopt;
}

}  // namespace colla::server
