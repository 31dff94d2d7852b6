// The layout of the data folder.
#pragma once

#include <filesystem>

namespace colla::server {

constexpr const char* defaultDataFolder = "colla-data";

// The log, tokens, keys and settings. No score may read or write here.
inline std::filesystem::path stateFolder(const std::filesystem::path& data) { return data / "colla-state"; }

}  // namespace colla::server
