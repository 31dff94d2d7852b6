#include "server/io/media/file_check.hpp"

#include <unistd.h>

#include <cerrno>
#include <filesystem>

#include "server/io/media/media_error.hpp"

namespace colla::media {

void checkReadable(const std::string& path) {
  namespace fs = std::filesystem;
  if (access(path.c_str(), R_OK) != 0) throw MediaError(path + ": " + std::generic_category().message(errno));
  std::error_code error;
  if (fs::is_directory(path, error)) throw MediaError(path + ": this is a folder, not a file");
  // Opening a pipe or a device could block for ever.
  if (!fs::is_regular_file(path, error)) throw MediaError(path + ": this is not an ordinary file");
  if (fs::file_size(path, error) == 0) throw MediaError(path + ": the file is empty");
}

}  // namespace colla::media
