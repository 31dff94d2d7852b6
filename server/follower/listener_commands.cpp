#include "server/follower/listener_commands.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string_view>
#include <vector>

namespace colla::follower {
namespace {

using listener::Seconds;
using listener::Settings;
using Values = const std::vector<double>&;

// `analysis` counts samples at this rate whatever the input's, so that a score means the same everywhere.
constexpr double analysisRate = 44100;

struct Range {
  double low = 0, high = 1;
};

struct Command {
  std::string_view name;
  std::string_view wants;
  std::vector<Range> ranges;  // one for each argument
  void (*apply)(Settings&, Values);
  std::size_t mostValues = 0;  // if more than there are ranges, the last range serves for the rest
};

const std::vector<Command>& commands() {
  constexpr std::string_view onOrOff = "on or off";
  static const std::vector<Command> all{
      {"suivi", onOrOff, {{}}, [](Settings& s, Values v) { s.detecting = v[0] != 0; }},
      {"tune",
       "a frequency from 220 to 880 Hz",
       {{220, 880}},
       [](Settings& s, Values v) { s.tuning = v[0]; }},
      {"tunelock", onOrOff, {{}}, [](Settings& s, Values v) { s.fixedTuning = v[0] != 0; }},
      {"transposition",
       "a number of semitones from -24 to 24",
       {{-24, 24}},
       [](Settings& s, Values v) { s.transposition = v[0]; }},
      {"nofharm",
       "a number from 1 to 100",
       {{1, 100}},
       [](Settings& s, Values v) {
         s.partials.resize(std::min(std::lround(v[0]), 10L));
         std::iota(s.partials.begin(), s.partials.end(), 1.0);
       }},
      {"harmlist",
       "1 to 10 ratios from 0.5 to 16",
       {{0.5, 16}},
       [](Settings& s, Values v) { s.partials = v; },
       10},
      {"pedal", onOrOff, {{}}, [](Settings& s, Values v) { s.pedal = v[0] != 0; }},
      {"piano", onOrOff, {{}}, [](Settings& s, Values v) { s.pedal = v[0] != 0; }},
      {"pedalcoeff", "a number from 0 to 1", {{}}, [](Settings& s, Values v) { s.pedalShare = v[0]; }},
      {"pedaltime",
       "a time from 10 to 60000 ms",
       {{10, 60000}},
       [](Settings& s, Values v) { s.pedalTime = Seconds(v[0] / 1000); }},
      {"calibrate", onOrOff, {{}}, [](Settings& s, Values v) { s.calibrating = v[0] != 0; }},
      {"analysis",
       "a window of 1024 to 8192 samples and a hop of 128 to 1024",
       {{1024, 8192}, {128, 1024}},
       [](Settings& s, Values v) {
         s.window = Seconds(v[0] / analysisRate);
         s.hop = Seconds(v[1] / analysisRate);
       }},
      {"variance", "a number from 0.01 to 3", {{0.01, 3}}, [](Settings& s, Values v) { s.variance = v[0]; }},
      {"temposmoothness",
       "a number from 0 to 1",
       {{}},
       [](Settings& s, Values v) { s.tempoSmoothness = v[0]; }},
      {"preventzigzag", onOrOff, {{}}, [](Settings& s, Values v) { s.zigzag = v[0] == 0; }},
      {"timedrests", onOrOff, {{}}, [](Settings& s, Values v) { s.timedRests = v[0] != 0; }},
      {"recovery", onOrOff, {{}}, [](Settings& s, Values v) { s.recovery = v[0] != 0; }},
  };
  return all;
}

}  // namespace

engine::Record echoOf(double pitch) { return {.body = engine::record::ListenerSetting{"echo", {{pitch}}}}; }

std::optional<double> echoIn(const engine::record::ListenerSetting& command) {
  return command.name == "echo" && command.args.size() == 1 ? command.args[0].number() : std::nullopt;
}

std::optional<std::string> applyCommand(const engine::record::ListenerSetting& command, Settings& settings) {
  const auto known = std::find_if(commands().begin(), commands().end(),
                                  [&](const Command& c) { return c.name == command.name; });
  if (known == commands().end())
    return fmt::format("{} has no meaning for this listener, and is ignored", command.name);

  const std::size_t count = command.args.size(), least = known->ranges.size();
  bool good = count >= least && count <= std::max(least, known->mostValues);
  std::vector<double> values;
  for (std::size_t i = 0; good && i < count; ++i) {
    const Range range = known->ranges[std::min(i, least - 1)];
    values.push_back(command.args[i].number().value_or(NAN));
    good = values.back() >= range.low && values.back() <= range.high;
  }
  if (!good) return fmt::format("{} takes {}; the setting stays as it was", known->name, known->wants);
  known->apply(settings, values);
  return std::nullopt;
}

}  // namespace colla::follower
