// liblo writes and reads the arguments. It knows no arrays, which are only brackets among the type
// tags, so those are put in after it and taken out before it.
#include "server/io/osc/packets.hpp"

#include <lo/lo.h>

#include <algorithm>
#include <cstring>
#include <memory>
#include <type_traits>
#include <utility>

#include "server/support/failure.hpp"
#include "server/support/limits.hpp"

namespace colla::server::osc {
namespace {

using engine::Datum;
using LoMessage = std::unique_ptr<std::remove_pointer_t<lo_message>, decltype(&lo_message_free)>;

constexpr std::string_view bundleMark{"#bundle\0", 8};
constexpr std::size_t bundleHead = 16;  // the mark and a time tag

[[noreturn]] void malformed(const std::string& why) { throw Failure(Failure::Kind::malformed, why); }

// An OSC string ends in a NUL and is padded to four bytes.
std::size_t paddedSize(std::size_t length) { return length / 4 * 4 + 4; }

// Where the type tags lie in a message.
std::string_view findTags(std::string_view packet) {
  const std::size_t start = paddedSize(std::min(packet.find('\0'), packet.size()));
  const std::size_t end = packet.find('\0', start);
  if (end == std::string_view::npos || packet[start] != ',') malformed("it has no type tags");
  return packet.substr(start, end - start);
}

std::string withTags(std::string_view packet, std::string tags) {
  const std::string_view old = findTags(packet);
  tags.resize(paddedSize(tags.size()));
  return std::string(packet).replace(old.data() - packet.data(), paddedSize(old.size()), tags);
}

void add(lo_message message, std::string& tags, const Datum& datum, Style style) {
  const auto* integer = std::get_if<std::int64_t>(&datum.value);
  if (const auto* tab = std::get_if<Datum::Tab>(&datum.value)) {
    if (style.arrays) tags += '[';
    for (const Datum& item : *tab) add(message, tags, item, style);
    if (style.arrays) tags += ']';
  } else if (const auto* real = std::get_if<double>(&datum.value)) {
    tags += style.doubles ? 'd' : 'f';
    style.doubles ? lo_message_add_double(message, *real)
                  : lo_message_add_float(message, static_cast<float>(*real));
  } else if (integer != nullptr && (style.int64s || !std::in_range<std::int32_t>(*integer))) {
    tags += 'h';
    lo_message_add_int64(message, *integer);
  } else if (const std::optional<double> number = datum.number()) {
    tags += 'i';
    lo_message_add_int32(message, static_cast<std::int32_t>(*number));
  } else {
    tags += 's';
    lo_message_add_string(message, toText(datum).c_str());
  }
}

// liblo's arguments are aligned to four bytes only.
template <class Type>
Type load(const void* argument) {
  Type value;
  std::memcpy(&value, argument, sizeof value);
  return value;
}

Datum bytesAsTab(const void* bytes, std::size_t count) {
  Datum::Tab tab;
  for (std::size_t i = 0; i < count; ++i)
    tab.push_back({std::int64_t{static_cast<const std::uint8_t*>(bytes)[i]}});
  return {std::move(tab)};
}

Datum toDatum(char tag, const void* argument) {
  switch (tag) {
    case LO_INT32: return {std::int64_t{load<std::int32_t>(argument)}};
    case LO_INT64: return {load<std::int64_t>(argument)};
    case LO_FLOAT: return {double{load<float>(argument)}};
    case LO_DOUBLE: return {load<double>(argument)};
    case LO_STRING:
    case LO_SYMBOL: return {std::string(static_cast<const char*>(argument))};
    case LO_CHAR: return {std::string(1, static_cast<char>(load<std::int32_t>(argument)))};
    case LO_TRUE: return {true};
    case LO_FALSE: return {false};
    case LO_MIDI: return bytesAsTab(argument, 4);
    case LO_BLOB: return bytesAsTab(static_cast<const char*>(argument) + 4, load<std::uint32_t>(argument));
    case LO_TIMETAG: return {lo_timetag_diff(load<lo_timetag>(argument), {0, 0})};
    default: return {};
  }
}

// liblo reads a blob's size before it asks whether the packet has room for one.
void checkBlobs(std::string_view packet) {
  const std::string_view tags = findTags(packet);
  std::size_t next = tags.data() - packet.data() + paddedSize(tags.size());
  for (const char tag : tags.substr(0, tags.rfind(LO_BLOB) + 1)) {
    if (next + 4 > packet.size()) malformed("its arguments do not match its type tags");
    if (tag == LO_BLOB) {
      next += paddedSize(std::size_t{lo_otoh32(load<std::uint32_t>(&packet[next]))} + 3);
    } else if (tag == LO_STRING || tag == LO_SYMBOL) {
      next += paddedSize(std::min(packet.find('\0', next), packet.size()) - next);
    } else if (std::string_view("hdt").find(tag) != std::string_view::npos) {
      next += 8;
    } else if (std::string_view("ifcm").find(tag) != std::string_view::npos) {
      next += 4;
    }
  }
}

Message decodeMessage(std::string_view packet) {
  const std::string address(packet.substr(0, packet.find('\0')));
  // Old senders leave the tags out when there are no arguments.
  if (address.starts_with('/') && packet.size() == paddedSize(address.size())) return {address, {}};
  const std::string_view tags = findTags(packet);
  std::string plainTags(tags);
  std::erase_if(plainTags, [](char tag) { return tag == '[' || tag == ']'; });
  std::string plain = withTags(packet, plainTags);
  checkBlobs(plain);
  const LoMessage message(lo_message_deserialise(plain.data(), plain.size(), nullptr), lo_message_free);
  if (!message) malformed("its arguments do not match its type tags");

  lo_arg** argument = lo_message_get_argv(message.get());
  std::vector<Datum::Tab> open(1);
  for (const char tag : tags.substr(1)) {
    if (tag == '[') {
      if (open.size() > limits::valueDepth) malformed("its arrays are nested too deep");
      open.emplace_back();
    } else if (tag == ']') {
      if (open.size() == 1) malformed("its array brackets do not match");
      Datum tab{std::move(open.back())};
      open.pop_back();
      open.back().push_back(std::move(tab));
    } else {
      open.back().push_back(toDatum(tag, *argument++));
    }
  }
  if (open.size() != 1) malformed("its array brackets do not match");
  return {address, std::move(open.back())};
}

void decodeInto(std::vector<Message>& messages, std::string_view packet, int depth) {
  if (!packet.starts_with(bundleMark)) return messages.push_back(decodeMessage(packet));
  if (depth > limits::valueDepth) malformed("its bundles are nested too deep");
  if (packet.size() < bundleHead) malformed("its bundle is cut short");
  for (packet.remove_prefix(bundleHead); !packet.empty();) {
    if (packet.size() < 4) malformed("its bundle is cut short");
    const std::size_t size = lo_otoh32(load<std::uint32_t>(packet.data()));
    if (size > packet.size() - 4) malformed("its bundle is cut short");
    decodeInto(messages, packet.substr(4, size), depth + 1);
    packet.remove_prefix(4 + size);
  }
}

}  // namespace

std::string encode(const std::string& address, const std::vector<Datum>& args, Style style) {
  const std::string path = address.starts_with('/') ? address : "/" + address;
  const LoMessage message(lo_message_new(), lo_message_free);
  std::string tags = ",";
  for (const Datum& arg : args) add(message.get(), tags, arg, style);
  std::string packet(lo_message_length(message.get(), path.c_str()), '\0');
  lo_message_serialise(message.get(), path.c_str(), packet.data(), nullptr);
  return style.arrays ? withTags(packet, tags) : packet;
}

std::vector<Message> decode(std::string_view packet) {
  std::vector<Message> messages;
  decodeInto(messages, packet, 0);
  return messages;
}

}  // namespace colla::server::osc
