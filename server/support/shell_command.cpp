#include "server/support/shell_command.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>

#include <array>
#include <csignal>

#include "server/support/descriptor.hpp"
#include "server/support/failure.hpp"

namespace colla::server {

ShellCommand::ShellCommand(const std::string& command, const std::filesystem::path& folder)
    : command_(command) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO);
  // A command that outlives the server must not keep its ports.
  posix_spawn_file_actions_addclosefrom_np(&actions, STDERR_FILENO + 1);
  posix_spawn_file_actions_addchdir_np(&actions, folder.c_str());

  // The program blocks or ignores some signals, which a child would inherit.
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t signals;
  sigemptyset(&signals);
  posix_spawnattr_setsigmask(&attributes, &signals);
  sigaddset(&signals, SIGPIPE);
  posix_spawnattr_setsigdefault(&attributes, &signals);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);

  std::string name = "sh";
  std::string flag = "-c";
  const std::array<char*, 4> words{name.data(), flag.data(), command_.data(), nullptr};
  const int error = posix_spawn(&process_, "/bin/sh", &actions, &attributes, words.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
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
