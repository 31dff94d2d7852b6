#pragma once

#include <cstdint>

namespace colla::engine {

// A stretch of bytes in a file or in a macro's expansion. Sources turns it into a place.
struct Span {
  std::uint32_t buffer = 0;
  std::uint32_t offset = 0;
  std::uint32_t length = 0;
};

}  // namespace colla::engine
