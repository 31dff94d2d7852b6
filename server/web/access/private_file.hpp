// Files that hold secrets, which several programs may change.
#pragma once

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <filesystem>
#include <string_view>
#include <tuple>

#include "server/support/descriptor.hpp"
#include "server/support/disk.hpp"

namespace colla::server::access {

// Makes the folder, and keeps other programs from locking it until the result is destroyed. Where that
// cannot be done, neither can a write, which then gives the reason.
inline Descriptor lockFolderOf(const std::filesystem::path& file) {
  std::error_code ignored;
  const std::filesystem::path folder = std::filesystem::absolute(file, ignored).parent_path();
  std::filesystem::create_directories(folder, ignored);
  Descriptor lock(::open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (lock) flock(lock.get(), LOCK_EX);
  return lock;
}

// Throws Failure.
inline void writePrivately(const std::filesystem::path& file, std::string_view bytes) {
  constexpr unsigned ownerOnly = 0600;
  struct stat old {};
  const bool known = ::stat(file.c_str(), &old) == 0 || ::stat(file.parent_path().c_str(), &old) == 0;
  ::chmod(file.c_str(), ownerOnly);
  writeAtomically(file, bytes, ownerOnly);
  // After `sudo colla token`, the server's own user must still be able to read it.
  if (known && geteuid() == 0) std::ignore = ::chown(file.c_str(), old.st_uid, old.st_gid);
}

}  // namespace colla::server::access
