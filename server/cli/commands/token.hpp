// colla token. It works on the file, which a running server follows.
#pragma once

#include <string>

#include "server/cli/remote_options.hpp"
#include "server/support/data_folder.hpp"

namespace colla::server {

struct TokenOptions {
  enum class Verb { list, create, show, link, revoke };

  std::string dataFolder = defaultDataFolder;
  std::string tokenFile;
  std::string label;
  std::string role;
  std::string url = RemoteOptions().url;
};

int runToken(TokenOptions::Verb verb, const TokenOptions& options);

}  // namespace colla::server
