// TLS over bytes in memory. It does no I/O.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

struct ssl_st;
struct ssl_ctx_st;

namespace colla::server::web {

class TlsContext {
 public:
  // Both are PEM, and the chain begins with the server's own certificate. Throws Failure.
  static TlsContext forServer(const std::string& chain, const std::string& key);
  // Trusts the certificates in `authorities`, which is PEM, or else the system's. Throws Failure.
  static TlsContext forClient(const std::string& authorities);

 private:
  friend class TlsSession;
  TlsContext();

  std::shared_ptr<ssl_ctx_st> context_;
};

class TlsSession {
 public:
  // A client gives the name or address that the server's certificate must have.
  explicit TlsSession(const TlsContext& context, const std::optional<std::string>& server = std::nullopt);

  enum class State { open, ended, failed };

  void receive(std::string_view cipher);
  // How many bytes it gave. With none while open, it needs to receive more. It also shakes hands.
  std::size_t read(std::span<char> plain);
  // Only once established.
  void write(std::string_view plain);
  void end();
  // Appends what is to be sent.
  void takeOutput(std::string& cipher);

  bool established() const;
  State state() const { return state_; }
  const std::string& problem() const { return problem_; }

 private:
  void judge(int result);

  std::shared_ptr<ssl_st> ssl_;
  State state_ = State::open;
  std::string problem_;
};

// Empties this thread's queue of OpenSSL errors, and gives the first in words.
std::string openSslProblem();

}  // namespace colla::server::web
