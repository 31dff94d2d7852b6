// The NATS subjects, as protocol/colla/v1/fleet.proto defines them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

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

// From the system's source, so that no two servers draw alike.
std::uint64_t randomNumber();
// Sixteen random hexadecimal digits.
std::string newIdentity();
// For a message on our subjects that cannot be read.
void countJunk();

}  // namespace colla::server::fleet
