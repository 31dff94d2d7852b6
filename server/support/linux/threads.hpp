// What Linux offers the calling thread.
#pragma once

#include <optional>

namespace colla::server::os {

// For debuggers and top. It may have 15 bytes.
void nameThread(const char* name);
// Has timers wake it at once, where the system would otherwise put several together.
void useExactTimers();
// Gives it that real-time priority, or with none the ordinary one. Its children do not inherit it. False when
// that is not allowed.
bool setRealtimePriority(std::optional<int> priority);

}  // namespace colla::server::os
