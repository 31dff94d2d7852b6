#pragma once

#include <cstdio>
#include <cstdlib>
#include <string>

namespace colla::fuzz {

// libFuzzer keeps the input of a run that aborts.
inline void require(bool holds, const std::string& promise) {
  if (holds) return;
  std::fprintf(stderr, "broken: %s\n", promise.c_str());
  std::abort();
}

}  // namespace colla::fuzz
