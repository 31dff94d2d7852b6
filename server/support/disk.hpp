// Whole files in and out, with no rule on where they are.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "engine/load.hpp"

namespace colla::server {

// For a path that the user typed: it may be a pipe.
engine::FileContent readAnyFile(const std::string& path);
// As readAnyFile. Throws Failure.
std::string readOrThrow(const std::string& path);
// For a path that a score chose: refuses pipes and devices, which could block for ever.
engine::FileContent readRegularFile(const std::filesystem::path& path);

// Readers see the old bytes or the new, even after a crash or a power cut. It makes the folder, follows
// a link, and keeps the old file's permissions, or else gives `mode`. Throws Failure.
void writeAtomically(const std::filesystem::path& path, std::string_view bytes, unsigned mode = 0666);

// Differs after each change to the file. Empty when there is none.
std::string changeStamp(const std::filesystem::path& path);

// False, with errno set, when not all of it could be written.
bool writeAll(int descriptor, std::string_view bytes);

}  // namespace colla::server
