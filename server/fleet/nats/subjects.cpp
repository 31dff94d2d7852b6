#include "server/fleet/nats/subjects.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <random>

#include "server/codec/convert.hpp"
#include "server/support/failure.hpp"
#include "server/support/metrics.hpp"
#include "server/web/http/static_files.hpp"

namespace colla::server::fleet {
namespace {

constexpr std::size_t nameBytes = 100;

metrics::Number junk("nats_junk_total", "Messages on Colla's subjects that could not be read.");

bool isName(const std::string& name) {
  const auto control = [](unsigned char byte) { return byte < 0x20 || byte == 0x7f; };
  return !name.empty() && name.size() <= nameBytes && codec::validText(name) == name &&
         std::none_of(name.begin(), name.end(), control);
}

std::string escape(std::string_view name) {
  std::string token;
  for (const char byte : name) {
    const bool plain = (byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z') ||
                       (byte >= '0' && byte <= '9') || byte == '-' || byte == '_';
    token += plain ? std::string(1, byte) : fmt::format("%{:02X}", static_cast<unsigned char>(byte));
  }
  return token;
}

}  // namespace

void checkName(const std::string& name) {
  if (isName(name)) return;
  throw Failure(
      Failure::Kind::badArgument,
      fmt::format("a server's name is 1 to {} bytes of UTF-8, with no control character", nameBytes));
}

std::string subjectOf(std::string_view stem, std::string_view name) {
  return fmt::format("{}.{}", stem, escape(name));
}

std::optional<std::string> nameIn(std::string_view subject) {
  const std::string_view token = subject.substr(subject.rfind('.') + 1);
  std::string name = web::unescape(token);
  if (!isName(name) || escape(name) != token) return std::nullopt;
  return name;
}

std::uint64_t randomNumber() {
  thread_local std::random_device source;
  return std::uniform_int_distribution<std::uint64_t>()(source);
}

std::string newIdentity() { return fmt::format("{:016x}", randomNumber()); }

void countJunk() { junk.add(); }

}  // namespace colla::server::fleet
