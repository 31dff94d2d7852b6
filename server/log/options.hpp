#pragma once

#include <optional>
#include <string>

namespace colla::server {

// What a log may keep. With neither, it keeps everything.
struct Retention {
  std::optional<double> days;
  std::optional<double> megabytes;  // of the database and the recordings together
};

struct LogOptions {
  bool disabled = false;
  bool recordAudio = false;
  bool resume = false;  // take up the offer to resume without being asked
  Retention retention;
  std::string version;  // of this program
};

}  // namespace colla::server
