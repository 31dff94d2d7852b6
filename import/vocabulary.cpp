// The accompaniment as score text: the messages that docs/playing/accompaniment.md describes.
#include <fmt/format.h>

#include <iterator>

#include "engine/limits.hpp"
#include "import/accompaniment.hpp"
#include "import/names.hpp"

namespace colla::importer {
namespace {

// How the accompaniment keeps with the soloist.
constexpr std::string_view strategy = "@tight @local";

// One for each part, while there are tracks to be had; the last takes the rest.
void writeTracks(std::string& out, const std::vector<Receiver>& receivers) {
  std::size_t tracks = 0;
  for (std::size_t i = 0; i < receivers.size(); ++i) {
    const bool opens =
        (i == 0 || receivers[i].part != receivers[i - 1].part) && tracks < engine::limits::tracks;
    if (opens) {
      const bool shared = ++tracks == engine::limits::tracks && receivers[i].part != receivers.back().part;
      out += fmt::format("{}@track_def track::{}{} {{ ", i > 0 ? " }\n" : "", receivers[i].name,
                         shared ? "_and_below" : "");
    } else {
      out += ", ";
    }
    out += receivers[i].name;
  }
  out += " }\n";
}

}  // namespace

void writeInstruments(std::string& out, const std::vector<Receiver>& receivers) {
  out += "// The accompaniment. A note is: receiver, pitch, velocity, beats.\n@eval_when_load {\n";
  for (const Receiver& receiver : receivers) {
    out += fmt::format("  {} gm_instrument {}\n", receiver.name,
                       receiver.program == drumKit ? "drums" : std::to_string(receiver.program));
    for (const auto& [number, value] : receiver.mix)
      out += fmt::format("  {} cc {} {}\n", receiver.name, number, value);
  }
  out += "}\n";
  writeTracks(out, receivers);
  out += "antescofo::timedrests on\n";
}

void writeCues(std::string& out, const std::vector<Receiver>& receivers, std::span<const Cue> cues,
               Fraction start) {
  const auto to = std::back_inserter(out);
  fmt::format_to(to, "  group {} {{", strategy);
  const Cue* last = nullptr;
  for (const Cue& cue : cues) {
    const Receiver& receiver = receivers[cue.receiver];
    const Fraction delay = cue.at - (last ? last->at : start);
    if (last && delay == 0 && last->receiver == cue.receiver && last->length != 0 && cue.length != 0) {
      out += ',';
    } else {
      fmt::format_to(to, "\n    {}{}", delay == 0 ? "" : delay.text() + ' ', receiver.name);
    }
    if (cue.length == 0) {
      // A missed event must not lose the pedal's release.
      fmt::format_to(to, " cc {} {} @global", cue.number, cue.value);
    } else {
      const std::string pitch =
          receiver.program == drumKit ? std::to_string(cue.number / 100) : pitchName(cue.number, cue.flat);
      fmt::format_to(to, " {} {} {}", pitch, cue.value, cue.length.text());
    }
    last = &cue;
  }
  out += "\n  }\n";
}

}  // namespace colla::importer
