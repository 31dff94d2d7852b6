// Saving a text file that others may be editing too.
#pragma once

#include <filesystem>
#include <string>

namespace colla::server::requests {

// Replaces the file atomically if it still has `baseRevision`, or makes it if that is empty and there is
// none. Windows line ends are kept. Gives the new revision. Throws Failure, which calls it `name`.
std::string saveText(const std::filesystem::path& path, const std::string& name, std::string text,
                     const std::string& baseRevision);

}  // namespace colla::server::requests
