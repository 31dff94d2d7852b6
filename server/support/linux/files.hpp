// Files, as Linux opens, names and locks them. A call that fails leaves its cause in errno.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>

#include "server/support/descriptor.hpp"

namespace colla::server::os {

// These follow no link. A real path has none, so one that is met dangles, or was put in since the path was
// checked. With O_CREAT among the flags, the folders are made too.
Descriptor openWithoutLinks(const std::filesystem::path& real, int flags);
// Without opening it, so that a pipe or a device does nothing. The result is for fstat and pathOf.
Descriptor findWithoutLinks(const std::filesystem::path& real);
// A name that leads to that file, whatever becomes of its path. A bare chroot has none.
std::optional<std::filesystem::path> pathOf(const Descriptor& file);

// An empty file that is only in memory.
Descriptor makeMemoryFile(const char* name);

// A shared lock on one byte. It belongs to the descriptor, and not to the process, so it ends when that is
// closed.
bool lockByte(const Descriptor& file, std::uint64_t place);
// Whether another descriptor has locked that byte, or with no place any byte. True when that cannot be told.
bool isByteLocked(const Descriptor& file, std::optional<std::uint64_t> place);

}  // namespace colla::server::os
