// --config: a command's flags from a file.
#pragma once

#include <CLI/CLI.hpp>
#include <algorithm>
#include <string>
#include <vector>

#include "server/cli/config_file.hpp"
#include "server/support/disk.hpp"
#include "server/support/failure.hpp"

namespace colla::server::cli {

// Those that the file has given to the one command line of this program.
inline std::vector<Setting> appliedSettings;

// Puts a setting's line before an error that is about it. Flags that must agree with one another are
// judged only once all are read, by code that knows no file.
inline std::string placed(const std::string& error) {
  for (const Setting& setting : appliedSettings) {
    if (error.find("--" + setting.name + " ") != std::string::npos ||
        error.find('"' + setting.value + '"') != std::string::npos) {
      return setting.place + ": " + error;
    }
  }
  return error;
}

inline CLI::Option& optionFor(CLI::App& app, const Setting& setting) {
  CLI::Option* option = app.get_option_no_throw(setting.name == "score" ? "SCORE" : "--" + setting.name);
  if (option == nullptr || setting.name == "config" || setting.name == "help") {
    throw Failure(Failure::Kind::badArgument,
                  setting.place + ": " + app.get_name() + " has no flag \"" + setting.name + "\"");
  }
  return *option;
}

// `settings` are all those for the option.
inline void applySettings(CLI::Option& option, const std::vector<Setting>& settings) {
  const Setting& first = settings.front();
  const auto bad = [](const Setting& setting, const std::string& text) {
    return Failure(Failure::Kind::badArgument, setting.place + ": " + text);
  };
  if (settings.size() > 1 && option.get_items_expected_max() <= 1)
    throw bad(settings[1], first.name + " is already set, at " + first.place);
  if (option.get_items_expected_max() == 0) {
    const std::vector<std::string> words{"true", "yes", "on", "1", "false", "no", "off", "0"};
    const auto word = std::find(words.begin(), words.end(), first.value);
    if (word == words.end()) throw bad(first, first.name + " is true or false, not \"" + first.value + "\"");
    if (word - words.begin() >= std::ssize(words) / 2) return;
  }
  try {
    for (const Setting& setting : settings) option.add_result(setting.value);
    option.run_callback();
  } catch (const std::runtime_error& error) {
    const std::string text = error.what();
    const auto named = std::find_if(settings.begin(), settings.end(), [&text](const Setting& setting) {
      return text.find('"' + setting.value + '"') != std::string::npos;
    });
    throw bad(named == settings.end() ? first : *named, text);
  }
}

inline void addConfigFlag(CLI::App& app) {
  const auto read = [&app](const std::string& file) {
    std::vector<Setting> rest = parseConfig(file, readOrThrow(file));
    std::vector<Setting> applied;
    while (!rest.empty()) {
      CLI::Option& option = optionFor(app, rest.front());
      const auto others =
          std::stable_partition(rest.begin(), rest.end(),
                                [name = rest.front().name](const Setting& one) { return one.name == name; });
      if (option.count() == 0) {
        applySettings(option, {rest.begin(), others});
        applied.insert(applied.end(), rest.begin(), others);
      }
      rest.erase(rest.begin(), others);
    }
    appliedSettings = std::move(applied);
  };
  app.add_option_function<std::string>("--config", read,
                                       "Flags from a file, as NAME = VALUE; those given here win")
      ->type_name("FILE");
}

}  // namespace colla::server::cli
