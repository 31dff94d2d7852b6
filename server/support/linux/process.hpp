// What Linux offers the process as a whole.
#pragma once

#include <sys/types.h>

#include <cstddef>
#include <filesystem>
#include <string>

namespace colla::server::os {

// Asks for huge pages under the main thread's first heap memory. In a virtual machine, touching
// fresh pages is otherwise most of the time that a large score takes to load. Call it once, early.
void preferHugePages();

std::size_t residentBytes();
std::size_t openDescriptors();

// Starts `command` in `folder`, with no input, and its output on standard error. Returns 0 or an errno.
int spawnShell(pid_t& process, std::string command, const std::filesystem::path& folder);

}  // namespace colla::server::os
