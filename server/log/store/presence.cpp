#include "server/log/store/presence.hpp"

#include <fcntl.h>

#include "server/log/store/store.hpp"
#include "server/support/data_folder.hpp"
#include "server/support/failure.hpp"
#include "server/support/linux/files.hpp"

namespace colla::server::log {
namespace {

namespace fs = std::filesystem;

// Not the database itself: closing any descriptor of that would free SQLite's own locks.
fs::path lockFile(const fs::path& dataFolder) { return stateFolder(dataFolder) / "log.lock"; }

std::uint64_t byteOf(const std::string& session) {
  std::uint64_t place = 0;
  for (const char c : session) place = place * 37 + static_cast<unsigned char>(c);
  return place >> 2;
}

}  // namespace

Descriptor bePresent(const fs::path& dataFolder, const std::string& session) {
  std::error_code error;
  fs::create_directories(stateFolder(dataFolder), error);
  if (error) {
    throw Failure(Failure::Kind::unavailable,
                  stateFolder(dataFolder).string() + ": " + systemProblem(error.value()));
  }
  Descriptor file(::open(lockFile(dataFolder).c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666));
  // Shared, so that a session can take its lock anew before it lets go of the old one.
  if (!file || !os::lockByte(file, byteOf(session))) {
    const std::string problem = systemProblem();
    throw Failure(Failure::Kind::unavailable, lockFile(dataFolder).string() + ": " + problem);
  }
  return file;
}

bool isPresent(const fs::path& dataFolder, const std::string& session) {
  const Descriptor file(::open(lockFile(dataFolder).c_str(), O_RDONLY | O_CLOEXEC));
  if (!file) return errno != ENOENT;
  // An empty session stands for all.
  return os::isByteLocked(file, session.empty() ? std::nullopt : std::optional(byteOf(session)));
}

fs::path setAside(const fs::path& dataFolder) {
  const fs::path log = logFile(dataFolder);
  if (isPresent(dataFolder, "")) {
    throw Failure(Failure::Kind::unavailable, log.string() + " is damaged, and another server is using it");
  }
  std::error_code error;
  fs::path aside;
  for (int number = 1; aside.empty() || fs::exists(aside, error); ++number) {
    aside = log.parent_path() / ("log-damaged-" + std::to_string(number) + ".sqlite");
  }
  for (const char* suffix : {"-wal", "-shm", ""}) {
    fs::rename(log.native() + suffix, aside.native() + suffix, error);
  }
  if (!error) return aside;
  throw Failure(Failure::Kind::unavailable,
                log.string() + " is damaged, and cannot be moved: " + systemProblem(error.value()));
}

}  // namespace colla::server::log
