// The program's own messages, on standard error. Any thread but audio's may write; none waits.
#pragma once

#include <string_view>

namespace colla::server::console {

// `level` is debug, info, warning, error or off. Until this is called, nothing is printed.
void open(std::string_view level);
// Writes what is still queued. No other thread may be writing.
void close();

void debug(std::string_view text);
void info(std::string_view text);
void warning(std::string_view text);
void error(std::string_view text);

}  // namespace colla::server::console
