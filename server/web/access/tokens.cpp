#include "server/web/access/tokens.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <openssl/crypto.h>
#include <openssl/rand.h>

#include <algorithm>
#include <array>
#include <ctime>

#include "colla/v1/access.pb.h"
#include "server/codec/convert.hpp"
#include "server/codec/stored_settings.hpp"
#include "server/support/data_folder.hpp"
#include "server/support/failure.hpp"
#include "server/web/access/private_file.hpp"

namespace colla::server::access {
namespace {

using Kind = Failure::Kind;

constexpr std::size_t secretBytes = 16;
// In characters, for a file written by hand.
constexpr std::size_t shortestSecret = 16;
constexpr std::size_t longestLabel = 64;
constexpr std::size_t mostTokens = 5000;

Token makeToken(std::string label, Role role) {
  std::array<unsigned char, secretBytes> random{};
  if (RAND_bytes(random.data(), random.size()) != 1)
    throw Failure(Kind::unavailable, "the system gives no random numbers for a token");
  return {std::move(label), role, fmt::format("{:02x}", fmt::join(random, "")),
          static_cast<double>(std::time(nullptr))};
}

bool hasLabel(const std::vector<Token>& tokens, std::string_view label) {
  return std::any_of(tokens.begin(), tokens.end(), [label](const Token& one) { return one.label == label; });
}

}  // namespace

void fill(v1::Token& out, const Token& token) {
  out.set_label(token.label);
  out.set_role(static_cast<v1::Role>(token.role));
  out.set_secret(token.secret);
  out.set_created(token.created);
}

void Tokens::complete() {
  for (const Role role : {Role::viewer, Role::operator_, Role::author}) {
    if (!hasLabel(all, toText(role))) all.push_back(makeToken(std::string(toText(role)), role));
  }
}

void Tokens::create(const std::string& label, Role role) {
  const bool printable =
      std::none_of(label.begin(), label.end(), [](unsigned char c) { return c < ' ' || c == 0x7F; });
  if (label.empty() || label.size() > longestLabel || !printable || codec::validText(label) != label)
    throw Failure(Kind::badArgument, fmt::format("a token's label is 1 to {} bytes of text", longestLabel));
  if (hasLabel(all, label)) throw Failure(Kind::conflict, "a token is already labelled \"" + label + "\"");
  if (all.size() >= mostTokens) throw Failure(Kind::limit, fmt::format("there may be {} tokens", mostTokens));
  all.push_back(makeToken(label, role));
}

void Tokens::revoke(const std::string& label) {
  all.erase(all.begin() + (&named(label) - all.data()));
  complete();
}

const Token& Tokens::named(std::string_view label) const {
  for (const Token& token : all) {
    if (token.label == label) return token;
  }
  // What was given may be a secret, by mistake, so it is not repeated.
  throw Failure(Kind::notFound, "no token has that label");
}

const Token* Tokens::withSecret(std::string_view secret) const {
  const Token* found = nullptr;
  for (const Token& token : all) {
    if (token.secret.size() == secret.size() &&
        CRYPTO_memcmp(token.secret.data(), secret.data(), secret.size()) == 0) {
      found = &token;
    }
  }
  return found;
}

std::filesystem::path tokenFile(const std::string& dataFolder, const std::string& named) {
  return named.empty() ? stateFolder(dataFolder) / "tokens.json" : std::filesystem::path(named);
}

std::optional<Tokens> readTokens(const std::filesystem::path& file) {
  const auto unreadable = [&file](const std::string& why) {
    return Failure(Kind::unavailable, "cannot read the tokens in " + file.string() + ": " + why);
  };
  if (::access(file.c_str(), R_OK) != 0) {
    if (errno == ENOENT || errno == ENOTDIR) return std::nullopt;
    throw unreadable(systemProblem());
  }
  v1::Tokens stored;
  try {
    if (!codec::readStored(file, stored)) return std::nullopt;
  } catch (const Failure&) {
    // The parser's own words would quote the file.
    throw unreadable("it is damaged, or from a newer Colla; without it, new tokens are made");
  }
  Tokens tokens;
  tokens.all.reserve(stored.tokens_size());
  for (const v1::Token& token : stored.tokens()) {
    if (token.role() == v1::ROLE_UNSPECIFIED || token.label().empty() ||
        hasLabel(tokens.all, token.label()) || token.secret().size() < shortestSecret) {
      throw unreadable(fmt::format("token {} needs a label of its own, a role, and a secret of {} characters",
                                   tokens.all.size() + 1, shortestSecret));
    }
    tokens.all.push_back({token.label(), static_cast<Role>(token.role()), token.secret(), token.created()});
  }
  return tokens;
}

Tokens changeTokens(const std::filesystem::path& file, const TokenChange& change) {
  const Descriptor lock = lockFolderOf(file);
  const Tokens before = readTokens(file).value_or(Tokens{});
  Tokens tokens = before;
  tokens.complete();
  if (change) change(tokens);
  if (tokens == before) return tokens;
  v1::Tokens stored;
  for (const Token& token : tokens.all) fill(*stored.add_tokens(), token);
  writePrivately(file, codec::toStoredText(stored));
  return tokens;
}

}  // namespace colla::server::access
