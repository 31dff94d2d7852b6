#include "engine/interpreter/runtime/program.hpp"

#include <algorithm>

#include "engine/functions/table.hpp"
#include "engine/interpreter/actions/sequence.hpp"
#include "engine/text/spelling.hpp"

namespace colla::engine {

void ProgramDeleter::operator()(Program* program) const { delete program; }

Part::Part() = default;
Part::~Part() = default;

std::optional<std::size_t> Part::eventLabelled(std::string_view label) const {
  const auto found = labels.find(label);
  return found == labels.end() ? std::nullopt : std::optional(found->second);
}

std::string Part::noSuchLabel(std::string_view label) const {
  Suggester suggester(label);
  for (const auto& entry : labels) suggester.consider(entry.first);
  return fmt::format("no event is labelled \"{}\"{}", label, suggester.hint());
}

std::size_t Part::eventFrom(Ticks position) const {
  const Ticks asTyped = toTicks(0.001);  // 2.667 means the event at 2 2/3
  const auto exact = std::lower_bound(positions.begin(), positions.end() - 1, position - sameInstant);
  if (exact != positions.end() - 1 && *exact <= position + sameInstant) return exact - positions.begin();
  return std::lower_bound(positions.begin(), exact, position - asTyped) - positions.begin();
}

Value Definition::value() const {
  if (!callable) return {};
  return name.starts_with('@') ? Value::function(*callable) : Value::process(*callable);
}

std::string Definition::missing() const {
  return fmt::format("no {} is called {}",
                     name.starts_with('@')   ? "function"
                     : name.starts_with(':') ? "process"
                                             : "object type",
                     name);
}

Program::Program() {
  const auto define = [this](const std::string& name, const Value& initial) {
    Global& variable = global(name);
    variable.value = variable.initial = initial;
    variable.readOnly = true;
    return &variable;
  };
  const Value zero = Value::real(0);
  system = {.beatPosition = define("$BEAT_POS", zero),
            .duration = define("$DURATION", zero),
            .energy = define("$ENERGY", zero),
            .lastLabel = define("$LAST_EVENT_LABEL", Value::string("")),
            .pitch = define("$PITCH", zero),
            .tempo = define("$RT_TEMPO", Value::real(Tempo{}.bpm)),
            .scoreTempo = define("$SCORE_TEMPO", Value::real(Tempo{}.bpm)),
            .now = define("$NOW", zero),
            .position = define("$RNOW", zero),
            .progressivePosition = define("$RCNOW", zero),
            .confidence = define("$CONFIDENCE", zero),
            .listenerState = define("$LISTENER_STATE", Value::string("off"))};
  define("$APPROX_RATIO", Value::real(0.1))->readOnly = false;
}

Global& Program::global(const std::string& name) {
  const auto [entry, isNew] = globals.try_emplace(name);
  if (isNew) {
    entry->second.name = name;
    for (const std::unique_ptr<Part>& part : parts) setIfLabel(entry->second, *part);
  }
  return entry->second;
}

void Program::setIfLabel(Global& variable, const Part& part) {
  const std::optional<std::size_t> index = part.eventLabelled(std::string_view(variable.name).substr(1));
  if (index && !variable.readOnly)
    variable.value = variable.initial = Value::real(fromTicks(part.positions[*index]));
}

Name& Program::name(const std::string& text) {
  const auto [entry, isNew] = names.try_emplace(text);
  if (isNew) entry->second = {text, tracksOf(text)};
  return entry->second;
}

Definition& Program::definition(const std::string& name) {
  const auto [entry, isNew] = definitions.try_emplace(name);
  if (isNew) entry->second = {name, findPredefined(name)};
  return entry->second;
}

std::uint32_t Program::tracksOf(const std::string& text) const {
  std::uint32_t mask = 0;
  for (std::size_t i = 0; i < tracks.size(); ++i) mask |= tracks[i].matches(text) ? 1U << i : 0;
  return mask;
}

}  // namespace colla::engine
