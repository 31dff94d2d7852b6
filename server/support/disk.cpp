#include "server/support/disk.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>

#include <array>
#include <atomic>

#include "server/support/descriptor.hpp"
#include "server/support/failure.hpp"
#include "server/support/limits.hpp"

namespace colla::server {
namespace {

engine::FileContent readAll(const Descriptor& file) {
  if (!file) return {std::nullopt, errno == ENOENT ? "no such file" : systemProblem()};
  std::string bytes;
  std::array<char, 1 << 16> block;
  while (bytes.size() <= limits::fileBytes) {
    const ssize_t count = ::read(file.get(), block.data(), block.size());
    if (count == 0) return {std::move(bytes), {}};
    if (count < 0 && errno != EINTR) return {std::nullopt, systemProblem()};
    if (count > 0) bytes.append(block.data(), count);
  }
  return {std::nullopt, "larger than " + std::to_string(limits::fileBytes / limits::mebibyte) + " MiB"};
}

}  // namespace

engine::FileContent readAnyFile(const std::string& path) {
  return readAll(Descriptor(::open(path.c_str(), O_RDONLY | O_CLOEXEC)));
}

engine::FileContent readRegularFile(const std::filesystem::path& path) {
  const Descriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  struct stat status {};
  if (file && (fstat(file.get(), &status) != 0 || !S_ISREG(status.st_mode))) {
    return {std::nullopt, "not a regular file"};
  }
  return readAll(file);
}

std::string readOrThrow(const std::string& path) {
  engine::FileContent content = readAnyFile(path);
  if (!content.bytes) throw Failure(Failure::Kind::notFound, path + ": " + content.problem);
  return std::move(*content.bytes);
}

void writeAtomically(const std::filesystem::path& path, std::string_view bytes, unsigned mode) {
  namespace fs = std::filesystem;
  static std::atomic<unsigned> serial = 0;
  std::error_code error;  // open() gives the better reason
  fs::path real = fs::weakly_canonical(fs::absolute(path, error), error);
  if (error) real = path;
  fs::create_directories(real.parent_path(), error);
  const fs::path draft =
      real.parent_path() / (".colla-" + std::to_string(getpid()) + "-" + std::to_string(++serial) + ".tmp");
  ::unlink(draft.c_str());
  const Descriptor file(::open(draft.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode));
  struct stat old {};
  if (file && ::stat(real.c_str(), &old) == 0) ::fchmod(file.get(), old.st_mode & 0777);
  if (!file || !writeAll(file.get(), bytes) || ::fsync(file.get()) != 0 ||
      ::rename(draft.c_str(), real.c_str()) != 0) {
    const std::string problem = systemProblem();
    ::unlink(draft.c_str());
    throw Failure(Failure::Kind::unavailable, "cannot write " + path.string() + ": " + problem);
  }
  const Descriptor folder(::open(real.parent_path().c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (folder) ::fsync(folder.get());
}

std::string changeStamp(const std::filesystem::path& path) {
  struct stat status {};
  if (::stat(path.c_str(), &status) != 0) return {};
  return fmt::format("{} {} {}.{}", status.st_ino, status.st_size, status.st_ctim.tv_sec,
                     status.st_ctim.tv_nsec);
}

bool writeAll(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = ::write(descriptor, bytes.data(), bytes.size());
    if (count < 0 && errno != EINTR) return false;
    if (count > 0) bytes.remove_prefix(count);
  }
  return true;
}

}  // namespace colla::server
