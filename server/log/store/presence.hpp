// Which servers are alive on a data folder. Each holds a lock on one byte of a file, which the kernel frees
// however the server ends.
#pragma once

#include <filesystem>
#include <string>

#include "server/support/descriptor.hpp"

namespace colla::server::log {

// The session is present until the descriptor is closed. Throws Failure.
Descriptor bePresent(const std::filesystem::path& dataFolder, const std::string& session);
bool isPresent(const std::filesystem::path& dataFolder, const std::string& session);

// Renames the log and its companions, so that a new one can begin, and returns its new path. Throws
// Failure, as it does when any session is present.
std::filesystem::path setAside(const std::filesystem::path& dataFolder);

}  // namespace colla::server::log
