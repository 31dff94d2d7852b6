// Subjects and fragments, as protocol/colla/v1/fleet.proto defines them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "server/fleet/nats/connection.hpp"

namespace colla::server::fleet {

// What it has dropped, a hub can still get from the server's own log.
constexpr StreamSpec logStream{"COLLA_V1", "colla.v1.log.*", engine::Seconds{30 * 24 * 3600}};
constexpr const char* logSubject = "colla.v1.log";
constexpr const char* liveSubject = "colla.v1.live";
constexpr const char* askSubject = "colla.v1.ask";
constexpr const char* replySubject = "colla.v1.reply";

// A server sends its whole state this often, and is silent when several are missed.
constexpr engine::Seconds heartbeat{1};
constexpr engine::Seconds silence{4};
// That a hub keeps track of.
constexpr std::size_t mostServers = 2000;

// Throws Failure unless a server may be called so.
void checkName(const std::string& name);
// `stem`, and the name as one more token.
std::string subjectOf(std::string_view stem, std::string_view name);
// The name in the last token. Nothing when no server could have written that.
std::optional<std::string> nameIn(std::string_view subject);

// Sixteen random hexadecimal digits.
std::string newIdentity();
// For a message on our subjects that cannot be read.
void countJunk();

// Gives `send` each fragment in turn. None is longer than `payloadBytes`.
void split(std::string_view message, std::size_t payloadBytes,
           const std::function<void(std::string_view)>& send);

// Puts fragments together again, within bounds on time and memory.
class Assembler {
 public:
  // The whole message, if this fragment ends one.
  std::optional<std::string> add(const Message& message, engine::Seconds now);
  // Forgets the messages whose senders have given up.
  void expire(engine::Seconds now);
  // The stream's sequence number at which the earliest unfinished message began.
  std::optional<std::uint64_t> unfinishedSince() const;

 private:
  struct Partial {
    std::string bytes;
    std::uint32_t fragments = 0;
    std::uint64_t sequence = 0;
    engine::Seconds touched{};
  };
  using Partials = std::map<std::pair<std::string, std::uint64_t>, Partial>;  // by subject and id

  std::string remove(Partials::iterator partial);

  Partials partials_;
  std::size_t bytes_ = 0;
};

}  // namespace colla::server::fleet
