#pragma once

#include <ctime>

namespace colla::server {

// Of seconds since 1970, in this machine's time zone. <fmt/chrono.h> formats it.
inline std::tm localTime(double seconds) {
  const auto whole = static_cast<std::time_t>(seconds);
  std::tm parts{};
  localtime_r(&whole, &parts);
  return parts;
}

}  // namespace colla::server
