#pragma once

#include <stdexcept>

namespace colla::media {

// A recording cannot be read. The text names the file, where it is known, and the cause.
class MediaError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace colla::media
