// A certificate for this machine, signed by an authority of its own. A tablet installs the authority
// once, and then trusts the server at every venue, whatever its address there.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace colla::server::access {

struct Certificate {
  std::string certificateAndKey;  // PEM
  std::string authority;          // PEM, without its key
};

// Where the authority's certificate is kept, without its key.
std::filesystem::path authorityFile(const std::string& dataFolder);

// Takes the one in the data folder if it has all of `names`, which are hosts' names and addresses, and
// is good for another month. Otherwise makes one, and keeps it if it can. Throws Failure.
Certificate obtainCertificate(const std::string& dataFolder, const std::vector<std::string>& names);

}  // namespace colla::server::access
