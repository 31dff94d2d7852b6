// The binary form of the log's own structures. A structure lists its fields in a static `fields`, and is
// stored after its length: a reader passes over fields that it does not know, and keeps the defaults of
// those that are missing. Whole numbers are varints, and floats their eight bytes, lowest first.
//
// Stored logs and older hubs need this form, so protobuf could only stand beside it, with more code and at
// about the same speed: see "Own code or a library" in docs/figures.md.
#pragma once

#include <bit>
#include <concepts>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <variant>
#include <vector>

#include "engine/datum.hpp"
#include "engine/time.hpp"
#include "server/support/failure.hpp"

namespace colla::server::log {

template <class Type>
concept Whole = std::is_integral_v<Type> || std::is_enum_v<Type>;

class Packer {
 public:
  explicit Packer(std::string& out) : out_(out) {}
  void operator()(const auto&... values) { (put(values), ...); }

 private:
  template <Whole Type>
  void put(const Type& value) {
    auto bits = static_cast<std::uint64_t>(value);
    for (; bits > 127; bits >>= 7) out_ += static_cast<char>(bits | 128);
    out_ += static_cast<char>(bits);
  }
  void put(const double& value) {
    const auto bits = std::bit_cast<std::uint64_t>(value);
    for (int shift = 0; shift < 64; shift += 8) out_ += static_cast<char>(bits >> shift);
  }
  void put(const std::string& text) {
    put(text.size());
    out_ += text;
  }
  void put(const std::monostate&) {}
  void put(const engine::Seconds& time) { put(time.count()); }
  void put(const engine::Datum& datum) { put(datum.value); }
  void put(const engine::Datum::Map& map) { (*this)(map.keys, map.values); }
  template <class Type>
  void put(const std::optional<Type>& value) {
    put(value.has_value());
    if (value) put(*value);
  }
  template <class Type>
  void put(const std::vector<Type>& values) {
    put(values.size());
    for (const Type& value : values) put(value);
  }
  void put(const std::map<std::string, std::string>& map) {
    put(map.size());
    for (const auto& entry : map) (*this)(entry.first, entry.second);
  }
  template <class... Types>
  void put(const std::variant<Types...>& value) {
    put(value.index());
    std::visit([this](const auto& held) { this->put(held); }, value);
  }
  template <class Type>
  requires std::is_class_v<Type>
  void put(const Type& value) {
    std::string bytes;
    Packer inner(bytes);
    Type::fields(value, inner);
    put(bytes);
  }

  std::string& out_;
};

// Throws Failure at bytes that no Packer wrote.
class Unpacker {
 public:
  explicit Unpacker(std::string_view bytes, int depth = 0) : rest_(bytes), depth_(depth) {}
  void operator()(auto&... values) { ((done() ? void() : get(values)), ...); }
  bool done() const { return rest_.empty(); }

 private:
  // Above the engine's own bound on nested values, and far below what the stack holds.
  static constexpr int deepest = 500;

  [[noreturn]] static void refuse() {
    throw Failure(Failure::Kind::malformed, "the log holds an entry that is damaged, or from a newer Colla");
  }
  std::string_view take(std::size_t count) {
    if (count > rest_.size()) refuse();
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(count);
    return taken;
  }
  std::uint64_t whole() {
    std::uint64_t bits = 0;
    for (int shift = 0; shift < 64; shift += 7) {
      const auto byte = static_cast<unsigned char>(take(1)[0]);
      bits |= std::uint64_t{byte & 127U} << shift;
      if (byte < 128) return bits;
    }
    refuse();
  }

  template <Whole Type>
  void get(Type& value) {
    value = static_cast<Type>(whole());
  }
  void get(double& value) {
    std::uint64_t bits = 0;
    for (int shift = 0; shift < 64; shift += 8) {
      bits |= std::uint64_t{static_cast<unsigned char>(take(1)[0])} << shift;
    }
    value = std::bit_cast<double>(bits);
  }
  void get(std::string& text) { text = take(whole()); }
  void get(std::monostate&) {}
  void get(engine::Seconds& time) {
    double count = 0;
    get(count);
    time = engine::Seconds(count);
  }
  void get(engine::Datum& datum) {
    if (++depth_ > deepest) refuse();
    get(datum.value);
    --depth_;
  }
  void get(engine::Datum::Map& map) {
    get(map.keys);
    get(map.values);
    if (map.keys.size() != map.values.size()) refuse();
  }
  template <class Type>
  void get(std::optional<Type>& value) {
    whole() != 0 ? get(value.emplace()) : value.reset();
  }
  template <class Type>
  void get(std::vector<Type>& values) {
    for (std::uint64_t left = whole(); left > 0; --left) get(values.emplace_back());
  }
  void get(std::map<std::string, std::string>& map) {
    for (std::uint64_t left = whole(); left > 0; --left) get(map[std::string(take(whole()))]);
  }
  template <class... Types>
  void get(std::variant<Types...>& value) {
    const std::uint64_t wanted = whole();
    if (wanted >= sizeof...(Types)) refuse();
    std::uint64_t index = 0;
    ((index++ == wanted ? get(value.template emplace<Types>()) : void()), ...);
  }
  template <class Type>
  requires std::is_class_v<Type>
  void get(Type& value) {
    Unpacker inner(take(whole()), depth_);
    Type::fields(value, inner);
  }

  std::string_view rest_;
  int depth_;
};

std::string pack(const auto&... values) {
  std::string bytes;
  Packer{bytes}(values...);
  return bytes;
}

template <class Type>
Type unpack(std::string_view bytes) {
  Type value{};
  Unpacker{bytes}(value);
  return value;
}

}  // namespace colla::server::log
