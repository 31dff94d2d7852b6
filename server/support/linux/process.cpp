#include "server/support/linux/process.hpp"

#include <fcntl.h>
#include <malloc.h>
#include <spawn.h>
#include <sys/mman.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdint>
#include <cstdlib>
#include <fstream>

namespace colla::server::os {

void preferHugePages() {
#ifdef __GLIBC__
  constexpr int reserved = 128 << 20;  // bytes of address space; only what is touched takes memory
  constexpr int largestBlock = 32 << 20;
  constexpr std::uintptr_t hugePage = 2 << 20;
  constexpr int usualPadding = 128 << 10;
  if (mallopt(M_MMAP_THRESHOLD, largestBlock) == 0) return;
  mallopt(M_TRIM_THRESHOLD, 2 * reserved);

  // One block larger than the heap has free makes it grow by the padding.
  char* const start = static_cast<char*>(sbrk(0));
  mallopt(M_TOP_PAD, reserved);
  void* volatile block = std::malloc(hugePage);
  std::free(block);
  mallopt(M_TOP_PAD, usualPadding);

  char* const aligned = start + (hugePage - reinterpret_cast<std::uintptr_t>(start) % hugePage);
  char* const end = static_cast<char*>(sbrk(0));
  if (end > aligned) madvise(aligned, end - aligned, MADV_HUGEPAGE);
#endif
}

std::size_t residentBytes() {
  std::size_t pages = 0;
  std::ifstream("/proc/self/statm") >> pages >> pages;
  return pages * sysconf(_SC_PAGESIZE);
}

std::size_t openDescriptors() {
  std::error_code error;
  return std::distance(std::filesystem::directory_iterator("/proc/self/fd", error), {});
}

int spawnShell(pid_t& process, std::string command, const std::filesystem::path& folder) {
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
  const std::array<char*, 4> words{name.data(), flag.data(), command.data(), nullptr};
  const int error = posix_spawn(&process, "/bin/sh", &actions, &attributes, words.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  return error;
}

}  // namespace colla::server::os
