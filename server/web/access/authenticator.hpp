// Checks each client's token, and follows the file of tokens. Once it is open, it lives on the network's
// strand.
#pragma once

#include <exception>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "server/codec/messages.hpp"
#include "server/support/strand.hpp"
#include "server/web/access/tokens.hpp"
#include "server/web/options.hpp"

namespace colla::server::access {

// It goes by where the server listens and not by where a client seems to be, since a proxy, a tunnel
// or a container's port makes any client seem to be on this machine.
bool needsTokens(const ApiOptions& options);

class Authenticator {
 public:
  struct Hooks {
    std::function<std::vector<std::string>()> urls;  // for Access
    std::string authorityPath;
    Task changed;  // a token may have been revoked
    std::function<void(const std::string& problem)> warn;
  };

  // Makes the tokens if they are needed and there are none. Throws Failure.
  Authenticator(const ApiOptions& options, const std::string& dataFolder, Strand& network);
  // Before the first client.
  void open(Hooks hooks) { hooks_ = std::move(hooks); }
  // Tells the owner how to get in, if that takes a token.
  void explain(const std::string& url) const;

  // Nothing when the client must be refused. `secret` may be empty.
  std::optional<Pass> admit(const std::string& secret);
  // Whether a client that was let in may stay.
  bool honours(const std::string& secret, const Pass& pass) const;
  // Takes in what other programs have done to the file.
  void refresh();
  // Changes the tokens and their file. `done` runs on the network's strand, with the Failure if there was
  // one.
  void change(TokenChange work, std::function<void(const std::exception_ptr& problem)> done);
  // As much as `asker` may know.
  void describe(v1::Access& out, const Pass& asker) const;

 private:
  void adopt(Tokens tokens);

  const std::filesystem::path file_;
  const std::string fileFlag_;  // what tells `colla token` where the file is
  const bool required_;
  bool stored_ = true;  // false when the file cannot be written, and the tokens last for this run only
  Strand& network_;
  Hooks hooks_;
  Tokens tokens_;
  std::string stamp_;  // of the file when it was last read
  Strand disk_{"colla-tokens"};
};

}  // namespace colla::server::access
