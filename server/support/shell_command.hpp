#pragma once

#include <sys/types.h>

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

namespace colla::server {

// `text` as one word of a command that a person is told to run, in quotes if a shell would misread it.
std::string shellWord(std::string_view text);

// A shell command of a score, started in `folder`. What it prints goes to standard error.
class ShellCommand {
 public:
  // Throws Failure.
  ShellCommand(const std::string& command, const std::filesystem::path& folder);

  // Whether it has ended. With `wait`, returns once it has.
  bool ended(bool wait = false);
  // After its end: how it failed, if it did.
  const std::optional<std::string>& problem() const { return problem_; }

 private:
  std::string command_;
  pid_t process_ = 0;
  std::optional<std::string> problem_;
};

}  // namespace colla::server
