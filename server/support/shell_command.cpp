#include "server/support/shell_command.hpp"

#include <sys/wait.h>

#include "server/support/descriptor.hpp"
#include "server/support/failure.hpp"
#include "server/support/linux/process.hpp"

namespace colla::server {

std::string shellWord(std::string_view text) {
  constexpr std::string_view plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789+,-./:@_";
  if (!text.empty() && text.find_first_not_of(plain) == std::string_view::npos) return std::string(text);
  std::string word = "'";
  for (const char c : text) word += c == '\'' ? R"('\'')" : std::string(1, c);
  return word + "'";
}

ShellCommand::ShellCommand(const std::string& command, const std::filesystem::path& folder)
    : command_(command) {
  const int error = os::spawnShell(process_, command, folder);
  if (error != 0) {
    throw Failure(Failure::Kind::unavailable, "cannot run \"" + command + "\": " + systemProblem(error));
  }
}

bool ShellCommand::ended(bool wait) {
  int status = 0;
  if (process_ != 0 && waitpid(process_, &status, wait ? 0 : WNOHANG) == 0) return false;
  process_ = 0;
  if (status != 0) {
    problem_ = "\"" + command_ + "\" ended with " +
               (WIFEXITED(status) ? "status " + std::to_string(WEXITSTATUS(status))
                                  : "signal " + std::to_string(WTERMSIG(status)));
  }
  return true;
}

}  // namespace colla::server
