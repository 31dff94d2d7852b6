#include "engine/value/fault.hpp"

#include "engine/limits.hpp"

namespace colla::engine {

void failWith(fmt::string_view format, fmt::format_args args) { throw Fault{fmt::vformat(format, args)}; }

void overrun() { throw Overrun{}; }

void checkMemory() {
  if (bytesHeld > bytesAllowed) fail("the score's values take too much memory: {} MB", bytesHeld >> 20);
}

void checkSize(std::size_t size) {
  if (size > limits::elements) fail("a value cannot hold more than {} elements", limits::elements);
  checkMemory();
}

void allot(std::size_t size) {
  constexpr std::int64_t container = 24;  // making and freeing one takes as long as this many steps
  checkSize(size);
  spend(static_cast<std::int64_t>(size) + container);
}

void descend(int depth) {
  if (depth > limits::valueDepth) {
    fail("a value holds itself, or is nested more than {} deep", limits::valueDepth);
  }
  spend();
}

}  // namespace colla::engine
