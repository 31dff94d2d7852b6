// The tokens that let clients in, and their file. Errors are Failures, and never hold a secret.
#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "server/web/access/pass.hpp"

namespace colla::v1 {
class Token;
}

namespace colla::server::access {

struct Token {
  std::string label;
  Role role = Role::viewer;
  std::string secret;
  double created = 0;  // seconds since 1970

  bool operator==(const Token&) const = default;
};

void fill(v1::Token& out, const Token& token);

struct Tokens {
  // Each role has a standing token with its name. This makes those that are missing.
  void complete();
  void create(const std::string& label, Role role);
  void revoke(const std::string& label);

  const Token& named(std::string_view label) const;
  // Takes the same time however much of a secret is right. Null when none has it.
  const Token* withSecret(std::string_view secret) const;

  bool operator==(const Tokens&) const = default;

  std::vector<Token> all;
};

using TokenChange = std::function<void(Tokens&)>;

// `named` is the user's choice, or empty.
std::filesystem::path tokenFile(const std::string& dataFolder, const std::string& named);
// Nothing when there is no such file.
std::optional<Tokens> readTokens(const std::filesystem::path& file);
// Reads, completes, changes and if need be writes, while other programs wait.
Tokens changeTokens(const std::filesystem::path& file, const TokenChange& change = {});

}  // namespace colla::server::access
