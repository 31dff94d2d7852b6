#include "server/io/inputs/input_spec.hpp"

#include <algorithm>
#include <array>

#include "server/support/endpoint.hpp"
#include "server/support/failure.hpp"

namespace colla::server {
namespace {

using Kind = InputSpec::Kind;

// In the order of Kind.
constexpr std::array<std::string_view, 7> kindNames{"none", "device",  "file",  "player",
                                                    "midi", "pitches", "stream"};

[[noreturn]] void refuse(const std::string& text) { throw Failure(Failure::Kind::badArgument, text); }

}  // namespace

InputSpec parseInput(std::string_view text, int channel, bool loop) {
  const std::string_view word = text.substr(0, text.find(':'));
  const std::string detail(text.substr(std::min(text.size(), word.size() + 1)));
  const auto* found = std::find(kindNames.begin(), kindNames.end(), word);
  InputSpec spec{.kind = static_cast<Kind>(found - kindNames.begin()), .channel = channel, .loop = loop};
  const bool bare = spec.kind == Kind::none || spec.kind == Kind::player;
  if (found == kindNames.end() || spec.kind == Kind::stream || (bare && !detail.empty())) {
    refuse(
        "\"" + std::string(text) +
        "\" is not an input; use none, player, device[:NAME], file:PATH, midi[:NAME] or pitches[:OSC_PORT]");
  }
  if (spec.kind == Kind::file && detail.empty()) refuse("the file input needs a path, as in file:take.wav");
  if (channel != 0 && spec.kind != Kind::device && spec.kind != Kind::file) {
    refuse("--channel needs the device or file input");
  }
  if (loop && spec.kind != Kind::player && spec.kind != Kind::file)
    refuse("--loop needs the player or file input");
  if (spec.kind != Kind::pitches) {
    spec.name = detail;
  } else if (!detail.empty()) {
    spec.oscPort = parsePort(detail).value_or(0);
    if (spec.oscPort == 0) refuse("\"" + detail + "\" is not a port; use 1 to 65535");
  }
  return spec;
}

std::string toText(const InputSpec& spec) {
  std::string text(kindNames.at(static_cast<std::size_t>(spec.kind)));
  if (!spec.name.empty()) text += ":" + spec.name;
  if (spec.oscPort != 0) text += ":" + std::to_string(spec.oscPort);
  if (spec.channel != 0) text += ", channel " + std::to_string(spec.channel);
  if (spec.loop) text += ", looping";
  return text;
}

}  // namespace colla::server
