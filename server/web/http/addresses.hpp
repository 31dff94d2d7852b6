// How other devices can name this machine.
#pragma once

#include <string>
#include <vector>

namespace colla::server::web {

// The addresses at which other devices reach a port that listens on `host`, the likeliest first.
std::vector<std::string> reachableAddresses(const std::string& host);
// What a certificate for such a port must name.
std::vector<std::string> certificateNames(const std::string& host, std::vector<std::string> further);

}  // namespace colla::server::web
