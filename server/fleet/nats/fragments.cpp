#include "server/fleet/nats/fragments.hpp"

#include <algorithm>

#include "colla/v1/fleet.pb.h"
#include "server/fleet/nats/subjects.hpp"
#include "server/support/failure.hpp"

namespace colla::server::fleet {
namespace {

// The most that a Fragment adds to its data.
constexpr std::size_t fragmentHeading = 32;
// Unfinished messages. The bytes must hold the largest score with its inserts or its notation.
constexpr std::size_t partialBytes = 256 << 20;
constexpr std::size_t partialCount = 1024;
constexpr engine::Seconds partialLife{60};

}  // namespace

void split(std::string_view message, std::size_t payloadBytes,
           const std::function<void(std::string_view)>& send) {
  if (payloadBytes <= fragmentHeading) throw Failure(Failure::Kind::limit, "its max_payload is too small");
  const std::size_t room = payloadBytes - fragmentHeading;
  v1::fleet::Fragment fragment;
  fragment.set_id(randomNumber());
  fragment.set_count(std::max<std::size_t>(1, (message.size() + room - 1) / room));
  for (std::uint32_t index = 0; index < fragment.count(); ++index) {
    fragment.set_index(index);
    fragment.set_data(std::string(message.substr(index * room, room)));
    send(fragment.SerializeAsString());
  }
}

std::optional<std::string> Assembler::add(const Message& message, engine::Seconds now) {
  v1::fleet::Fragment fragment;
  if (!fragment.ParseFromString(message.bytes) || fragment.index() >= fragment.count()) {
    countJunk();
    return std::nullopt;
  }
  if (fragment.count() == 1) return std::move(*fragment.mutable_data());

  expire(now);
  const auto found =
      partials_.try_emplace({message.subject, fragment.id()}, Partial{{}, 0, message.sequence}).first;
  Partial& partial = found->second;
  if (fragment.index() != partial.fragments) {
    // One was lost, or the reading began in the middle.
    remove(found);
    return std::nullopt;
  }
  partial.bytes += fragment.data();
  partial.touched = now;
  bytes_ += fragment.data().size();
  if (++partial.fragments == fragment.count()) return remove(found);
  while (bytes_ > partialBytes || partials_.size() > partialCount) {
    remove(std::min_element(partials_.begin(), partials_.end(), [](const auto& one, const auto& other) {
      return one.second.touched < other.second.touched;
    }));
  }
  return std::nullopt;
}

void Assembler::expire(engine::Seconds now) {
  for (auto next = partials_.begin(); next != partials_.end();) {
    const auto partial = next++;
    if (now - partial->second.touched > partialLife) remove(partial);
  }
}

std::optional<std::uint64_t> Assembler::unfinishedSince() const {
  std::optional<std::uint64_t> earliest;
  for (const auto& partial : partials_) {
    if (!earliest || partial.second.sequence < *earliest) earliest = partial.second.sequence;
  }
  return earliest;
}

std::string Assembler::remove(Partials::iterator partial) {
  std::string bytes = std::move(partial->second.bytes);
  bytes_ -= bytes.size();
  partials_.erase(partial);
  return bytes;
}

}  // namespace colla::server::fleet
