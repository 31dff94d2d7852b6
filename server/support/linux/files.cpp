#include "server/support/linux/files.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>

namespace colla::server::os {
namespace {

namespace fs = std::filesystem;

struct flock rangeOf(short type, std::optional<std::uint64_t> place) {
  struct flock range {};
  range.l_type = type;
  range.l_whence = SEEK_SET;
  range.l_start = static_cast<off_t>(place.value_or(0));
  range.l_len = place ? 1 : 0;
  return range;
}

}  // namespace

Descriptor openWithoutLinks(const fs::path& real, int flags) {
  Descriptor folder(::open("/", O_PATH | O_CLOEXEC));
  for (const fs::path& part : real.parent_path().relative_path()) {
    if (folder && (flags & O_CREAT) != 0) ::mkdirat(folder.get(), part.c_str(), 0777);
    if (folder)
      folder =
          Descriptor(::openat(folder.get(), part.c_str(), O_PATH | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC));
  }
  if (!folder) return folder;
  return Descriptor(::openat(folder.get(), real.filename().c_str(), flags | O_NOFOLLOW | O_CLOEXEC, 0666));
}

Descriptor findWithoutLinks(const fs::path& real) { return openWithoutLinks(real, O_PATH); }

std::optional<fs::path> pathOf(const Descriptor& file) {
  const fs::path path = "/proc/self/fd/" + std::to_string(file.get());
  return ::access(path.c_str(), F_OK) == 0 ? std::optional(path) : std::nullopt;
}

Descriptor makeMemoryFile(const char* name) { return Descriptor(memfd_create(name, MFD_CLOEXEC)); }

bool lockByte(const Descriptor& file, std::uint64_t place) {
  struct flock range = rangeOf(F_RDLCK, place);
  return ::fcntl(file.get(), F_OFD_SETLK, &range) == 0;
}

bool isByteLocked(const Descriptor& file, std::optional<std::uint64_t> place) {
  struct flock range = rangeOf(F_WRLCK, place);
  return ::fcntl(file.get(), F_OFD_GETLK, &range) != 0 || range.l_type != F_UNLCK;
}

}  // namespace colla::server::os
