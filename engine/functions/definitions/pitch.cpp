// Conversions between MIDI numbers, cents, hertz and note names.
#include <array>
#include <cmath>
#include <optional>

#include "engine/functions/entry.hpp"
#include "engine/functions/listable.hpp"
#include "engine/syntax/pitch.hpp"
#include "engine/value/conversion.hpp"

namespace colla::engine::functions {
namespace {

constexpr double a4Hertz = 440;
constexpr double a4Midi = 69;

double midiToHertz(double midi) { return a4Hertz * std::exp2((midi - a4Midi) / 12); }
double centsToHertz(double cents) { return midiToHertz(cents / 100); }

double midiOf(const Operands<1>& hertz) {
  const double frequency = hertz.number(0);
  if (!(frequency > 0) || std::isinf(frequency)) {
    fail("{} wants a frequency above 0, not {}", hertz.call.name(), toText(hertz[0]));
  }
  return a4Midi + 12 * (std::log2(frequency) - std::log2(a4Hertz));
}

Value hertzToMidi(const Operands<1>& hertz) { return Value::real(midiOf(hertz)); }
Value hertzToCents(const Operands<1>& hertz) { return Value::real(100 * midiOf(hertz)); }

Value hertzToName(const Operands<1>& hertz) {
  constexpr std::array<std::string_view, 12> names{"C",  "C#", "D",  "D#", "E",  "F",
                                                   "F#", "G",  "G#", "A",  "A#", "B"};
  const double midi = std::round(midiOf(hertz));
  const double octave = std::floor(midi / 12);
  allotObjects(1);
  return Value::string(
      fmt::format("{}{}", names.at(static_cast<std::size_t>(midi - 12 * octave)), octave - 1));
}

Value nameToCents(const Operands<1>& name) {
  if (!name[0].is(Type::string)) name.call.reject(0, "a string", name[0]);
  const std::string& text = name[0].asString();
  spendOnText(text.size());
  std::string_view rest = text;
  const std::optional<Pitch> pitch = takePitch(rest);
  if (!pitch || !rest.empty()) fail(R"(@symb2midicent wants a note name such as "F#4", not "{:.40}")", text);
  return Value::integer(std::llround(pitch->cents));
}

constexpr Entry pitchEntries[] = {
    {"@midi2hz(note)",
     {1},
     "The frequency of a MIDI note, in equal temperament with note 69 at 440 Hz. Listable.",
     {"@midi2hz([57, 60])", "TAB[220.0, 261.626]"},
     listableReal<midiToHertz>},
    {"@midicent2hz(cents)",
     {1},
     "The frequency of a pitch in MIDI cents. Listable.",
     {"@midicent2hz(8100)", "880.0"},
     listableReal<centsToHertz>},
    {"@hz2midi(frequency)",
     {1},
     "The MIDI note of a frequency, with its fraction. Listable.",
     {"@hz2midi(450)", "69.3891"},
     listable<1, hertzToMidi>},
    {"@hz2midicent(frequency)",
     {1},
     "The pitch of a frequency in MIDI cents. Listable.",
     {"@hz2midicent(110)", "4500.0"},
     listable<1, hertzToCents>},
    {"@hz2symb(frequency)",
     {1},
     "The name of the nearest note, spelled with sharps. Listable.",
     {"@hz2symb([262, 370])", R"(TAB["C4", "F#4"])"},
     listable<1, hertzToName>},
    {"@symb2midicent(name)",
     {1},
     "The pitch in MIDI cents of a note name, written as in an event. Listable.",
     {R"(@symb2midicent(["Bb3", "C#5-25"]))", "TAB[5800, 7275]"},
     listable<1, nameToCents>},
};

}  // namespace

Category pitchFunctions() { return {"Pitch", pitchEntries}; }

}  // namespace colla::engine::functions
