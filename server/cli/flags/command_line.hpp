// The command line. CLI11 is slow to compile, so this folder is headers that only main.cpp includes.
#pragma once

#include <CLI/CLI.hpp>
#include <cmath>
#include <functional>

#include "server/cli/flags/config.hpp"
#include "server/support/console.hpp"

namespace colla::server::cli {

// Checks an argument with a plain sentence, where CLI11's own would print the range of a double.
inline CLI::Validator number(double least, double most, const std::string& expected) {
  return {[=](const std::string& text) {
            char* end = nullptr;
            const double value = std::strtod(text.c_str(), &end);
            const bool good = !text.empty() && *end == '\0' && value >= least && value <= most;
            return good ? std::string() : "\"" + text + "\" is not " + expected;
          },
          ""};
}

class CommandLine {
 public:
  CommandLine() {
    app_.set_version_flag("--version", "colla " COLLA_VERSION);
    app_.require_subcommand(0, 1);
  }

  // Options that live as long as the command line does.
  template <typename Options>
  Options& keep() {
    const auto options = std::make_shared<Options>();
    kept_.push_back(options);
    return *options;
  }

  // A command, or with `parent` a verb of one. It runs once the whole line has been read.
  CLI::App& add(const char* name, const char* description, std::function<int()> command,
                CLI::App* parent = nullptr) {
    CLI::App* added = (parent != nullptr ? parent : &app_)->add_subcommand(name, description);
    if (command) added->callback([this, command = std::move(command)] { chosen_ = command; });
    return *added;
  }

  int run(int argc, char** argv) {
    try {
      app_.parse(argc, argv);
    } catch (const CLI::Success& request) {
      return app_.exit(request);
    } catch (const std::runtime_error& error) {
      std::string command = "colla";
      const CLI::App* level = &app_;
      while (!level->get_subcommands().empty()) {
        level = level->get_subcommands().front();
        command += " " + level->get_name();
      }
      // CLI11 would only say that a subcommand is required.
      const std::vector<std::string> unknown = level->remaining();
      const bool badVerb =
          !unknown.empty() && !unknown[0].starts_with('-') && !level->get_subcommands({}).empty();
      printProblem((badVerb ? "there is no command \"" + unknown[0] + "\"" : placed(error.what())) +
                   "\nSee \"" + command + " --help\".");
      return usageStatus;
    }
    if (chosen_) return chosen_();
    std::cerr << app_.help();
    return usageStatus;
  }

 private:
  static constexpr int usageStatus = 2;

  CLI::App app_{"Colla follows a musician through a score and plays the electronic part in time.", "colla"};
  std::function<int()> chosen_;
  std::vector<std::shared_ptr<void>> kept_;
};

}  // namespace colla::server::cli
