#pragma once

#include <string>

namespace colla::media {

// Throws MediaError unless `path` is an ordinary file that can be read and is not empty.
void checkReadable(const std::string& path);

}  // namespace colla::media
