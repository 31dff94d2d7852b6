// Flags that several commands share.
#pragma once

#include "server/cli/flags/command_line.hpp"
#include "server/follower/options.hpp"
#include "server/io/inputs/input_spec.hpp"

namespace colla::server::cli {

constexpr const char* inputHelp = "none, player, device[:NAME], file:PATH, midi[:NAME] or pitches[:OSC_PORT]";

inline void addSeed(CLI::App& app, std::uint64_t& seed) {
  app.add_option("--seed", seed, "Seed of the score's random numbers (default 1)")
      ->type_name("N")
      ->check(number(0, 1.8e19, "a whole number, 0 or more"));
}

inline void addChannel(CLI::App& app, int& channel) {
  app.add_option("--channel", channel, "The audio channel to listen to, from 1")
      ->type_name("N")
      ->check(number(1, 1024, "a channel; they count from 1"));
}

inline void addListeningFlags(CLI::App& app, follower::ListeningOptions& options) {
  app.add_flag("--written-jumps-only", options.writtenJumpsOnly,
               "Follow only the score's @jump, never a skip or a restart");
  app.add_option("--tune", options.tuning, "The A4 near which to look for the player's (default 440)")
      ->type_name("HZ")
      ->check(number(220, 880, "a frequency from 220 to 880"));
  app.add_flag("--tune-lock", options.tuningLocked, "Keep to that A4, and do not look for the player's");
  app.add_option("--transposition", options.transposition,
                 "How far the player sounds above the score: -2 for a B flat instrument that reads a C part")
      ->type_name("SEMITONES")
      ->check(number(-24, 24, "a number from -24 to 24"));
}

inline void addReportFlags(CLI::App& app, bool& json, bool& all) {
  app.add_flag("--json", json, "Print JSON, with every event");
  app.add_flag("--all", all, "List every finding, not only the first of each kind");
}

inline void addLogLevel(CLI::App& app, std::string& level) {
  app.add_option("--log-level", level, "debug, info (default), warning, error or off")
      ->check(CLI::IsMember({"debug", "info", "warning", "error", "off"}).description(""))
      ->type_name("LEVEL");
}

inline void addDataFolder(CLI::App& app, std::string& folder) {
  app.add_option("--data-dir", folder, "The data folder (default ./colla-data)")->type_name("DIR");
}

// `name` is that of the flag or the argument which names the input.
inline CLI::Option* addInput(CommandLine& line, CLI::App& app, const char* name, InputSpec& spec) {
  struct Words {
    std::string input = "none";
    int channel = 0;
    bool loop = false;
  };
  auto& words = line.keep<Words>();
  CLI::Option* option = app.add_option(name, words.input, inputHelp);
  addChannel(app, words.channel);
  app.add_flag("--loop", words.loop, "With the player or a file, start the piece again after it ends");
  app.parse_complete_callback([&words, &spec] { spec = parseInput(words.input, words.channel, words.loop); });
  return option;
}

}  // namespace colla::server::cli
