// How running code fails, and the budget that stops it from running for ever.
#pragma once

#include <fmt/format.h>

#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>

#include "engine/text/span.hpp"

namespace colla::engine {

// A run-time error. It costs the action that was running. The innermost expression adds its place.
struct Fault {
  std::string text;
  std::optional<Span> span;
};

// The instant has used up its steps.
struct Overrun {};

[[noreturn]] void failWith(fmt::string_view format, fmt::format_args args);

template <typename... Args>
[[noreturn]] void fail(fmt::format_string<Args...> format, Args&&... args) {
#if FMT_VERSION >= 100000  // fmt 9 has no get(), and fmt 12 warns of the conversion
  failWith(format.get(), fmt::make_format_args(args...));
#else
  failWith(format, fmt::make_format_args(args...));
#endif
}

constexpr std::int64_t unlimited = std::numeric_limits<std::int64_t>::max();

// Per thread, so that code with no engine at hand can spend. The engine sets it for each instant.
inline constinit thread_local std::int64_t stepsLeft = unlimited;

[[noreturn]] void overrun();

// Every loop whose length a score controls spends a step a turn.
inline void spend(std::int64_t steps = 1) {
  if ((stepsLeft -= steps) < 0) [[unlikely]] {
    overrun();
  }
}

// The memory that running code has taken on this thread, and what it may take in this instant.
inline constinit thread_local std::int64_t bytesHeld = 0;
inline constinit thread_local std::int64_t bytesAllowed = unlimited;

// A share of `bytesHeld`, for what is not a value.
class Holding {
 public:
  Holding() = default;
  Holding(const Holding&) = delete;
  Holding& operator=(const Holding&) = delete;
  ~Holding() { set(0); }

  void set(std::size_t bytes) { add(static_cast<std::int64_t>(bytes) - bytes_); }
  void add(std::int64_t bytes) {
    bytesHeld += bytes;
    bytes_ += bytes;
  }

 private:
  std::int64_t bytes_ = 0;
};

// Fails if more memory is held than is allowed.
void checkMemory();

// Fails if a tab, map, nim or string of `size` would be too large, or there is no memory left for one.
void checkSize(std::size_t size);

// To be called before making `size` elements: checks the size and spends as many steps.
void allot(std::size_t size);

// To be called at each level of a walk through nested values, which may hold themselves.
void descend(int depth);

}  // namespace colla::engine
