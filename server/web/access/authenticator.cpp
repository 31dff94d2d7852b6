#include "server/web/access/authenticator.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <utility>

#include "colla/v1/access.pb.h"
#include "server/support/console.hpp"
#include "server/support/console_messages.hpp"
#include "server/support/disk.hpp"
#include "server/support/failure.hpp"
#include "server/support/shell_command.hpp"

namespace colla::server::access {
namespace {

std::exception_ptr problemOf(const Task& work) {
  try {
    work();
    return nullptr;
  } catch (const std::exception&) {
    return std::current_exception();
  }
}

}  // namespace

bool needsTokens(const ApiOptions& options) {
  return options.requireTokens || !isLoopback(options.address.host);
}

Authenticator::Authenticator(const ApiOptions& options, const std::string& dataFolder, Strand& network)
    : file_(tokenFile(dataFolder, options.tokenFile)),
      fileFlag_(options.tokenFile.empty() ? "--data-dir " + shellWord(dataFolder)
                                          : "--token-file " + shellWord(options.tokenFile)),
      required_(needsTokens(options)),
      network_(network) {
  if (!required_) return;
  const std::optional<Tokens> found = readTokens(file_);
  try {
    tokens_ = changeTokens(file_);
  } catch (const Failure& failure) {
    tokens_ = found.value_or(Tokens{});
    tokens_.complete();
    stored_ = found.has_value();
    console::warning(std::string(failure.what()) +
                     "; new tokens last only until the server stops; see --token-file");
  }
}

void Authenticator::explain(const std::string& url) const {
  if (!required_) return;
  if (stored_) {
    console::info("clients need a token; for a link that has one, run: colla token link author --url " +
                  shellWord(url) + " " + fileFlag_);
  } else if (isatty(STDERR_FILENO) != 0) {
    // There is no other way in, and a terminal is no log.
    printProblem("open " + url + "/#token=" + tokens_.named(toText(Role::author)).secret);
  }
}

std::optional<Pass> Authenticator::admit(const std::string& secret) {
  if (!secret.empty()) {
    refresh();
    if (const Token* token = tokens_.withSecret(secret)) return Pass{token->role, token->label};
  }
  return required_ ? std::nullopt : std::optional(Pass{Role::author, {}});
}

bool Authenticator::honours(const std::string& secret, const Pass& pass) const {
  if (pass.label.empty()) return !required_;
  const Token* token = tokens_.withSecret(secret);
  return token != nullptr && token->role == pass.role;
}

void Authenticator::refresh() {
  if (!stored_) return;
  const std::string stamp = changeStamp(file_);
  if (std::exchange(stamp_, stamp) == stamp) return;
  try {
    adopt(readTokens(file_).value_or(Tokens{}));
  } catch (const Failure& failure) {
    hooks_.warn(failure.what());
    return;
  }
  if (!required_ || !stamp.empty()) return;
  // Removing the file has revoked every token, and the owner needs new ones.
  disk_.post([file = file_] { changeTokens(file); });
}

void Authenticator::adopt(Tokens tokens) {
  if (tokens == tokens_) return;
  tokens_ = std::move(tokens);
  // A client that revokes its own token must still get its answer. The file may have been read before that
  // change has come back from the disk's strand, so this takes the same way.
  disk_.post([this] { network_.post(hooks_.changed); });
}

void Authenticator::change(TokenChange work, std::function<void(const std::exception_ptr& problem)> done) {
  if (!stored_) {
    return done(problemOf([&] {
      Tokens tokens = tokens_;
      work(tokens);
      adopt(std::move(tokens));
    }));
  }
  disk_.post([this, work = std::move(work), done = std::move(done)] {
    network_.post([this, done, problem = problemOf([&] { changeTokens(file_, work); })] {
      stamp_ = "stale";
      refresh();
      done(problem);
    });
  });
}

void Authenticator::describe(v1::Access& out, const Pass& asker) const {
  out.set_required(required_);
  out.set_authority_path(hooks_.authorityPath);
  for (const std::string& url : hooks_.urls()) out.add_urls(url);
  if (asker.role == Role::author) {
    for (const Token& token : tokens_.all) fill(*out.add_tokens(), token);
  }
  if (!required_) return;
  for (const Role role : {Role::viewer, Role::operator_, Role::author}) {
    if (role > asker.role) break;
    // With the standing token of its own role, a client would outlast the revoking of its own.
    const std::string_view label =
        role == asker.role && role != Role::author ? std::string_view(asker.label) : toText(role);
    for (const Token& token : tokens_.all) {
      if (token.label == label && token.role == role) fill(*out.add_grants(), token);
    }
  }
}

}  // namespace colla::server::access
