#include "engine/datum.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "engine/text/utf8.hpp"

namespace colla::engine {
namespace {

void appendText(std::string& out, const Datum& datum, bool nested) {
  if (const auto* flag = std::get_if<bool>(&datum.value)) {
    out += *flag ? "true" : "false";
  } else if (const auto* integer = std::get_if<std::int64_t>(&datum.value)) {
    out += std::to_string(*integer);
  } else if (const auto* real = std::get_if<double>(&datum.value)) {
    out += fmt::format("{:.10g}", *real);
  } else if (const auto* text = std::get_if<std::string>(&datum.value)) {
    nested ? appendJsonString(out, *text) : void(out += *text);
  } else if (const auto* tab = std::get_if<Datum::Tab>(&datum.value)) {
    out += '[';
    for (const Datum& item : *tab) {
      if (&item != tab->data()) out += ", ";
      appendText(out, item, true);
    }
    out += ']';
  } else if (const auto* map = std::get_if<Datum::Map>(&datum.value)) {
    out += "MAP{";
    for (std::size_t i = 0; i < map->keys.size(); ++i) {
      if (i > 0) out += ", ";
      out += '(';
      appendText(out, map->keys[i], true);
      out += ", ";
      appendText(out, map->values[i], true);
      out += ')';
    }
    out += '}';
  } else {
    out += "<undef>";
  }
}

void appendJsonMap(std::string& out, const Datum::Map& map) {
  const bool object = std::all_of(map.keys.begin(), map.keys.end(), [](const Datum& key) {
    return std::holds_alternative<std::string>(key.value);
  });
  out += object ? '{' : '[';
  for (std::size_t i = 0; i < map.keys.size(); ++i) {
    if (i > 0) out += ',';
    if (!object) out += '[';
    appendJson(out, map.keys[i]);
    out += object ? ':' : ',';
    appendJson(out, map.values[i]);
    if (!object) out += ']';
  }
  out += object ? '}' : ']';
}

}  // namespace

std::optional<double> Datum::number() const {
  if (const auto* real = std::get_if<double>(&value)) return *real;
  if (const auto* integer = std::get_if<std::int64_t>(&value)) return static_cast<double>(*integer);
  if (const auto* flag = std::get_if<bool>(&value)) return *flag ? 1 : 0;
  return std::nullopt;
}

std::string toText(const Datum& datum) {
  std::string out;
  appendText(out, datum, false);
  return out;
}

void flatten(const Datum& datum, std::vector<Datum>& out) {
  if (const auto* tab = std::get_if<Datum::Tab>(&datum.value)) {
    for (const Datum& item : *tab) flatten(item, out);
  } else {
    out.push_back(datum);
  }
}

void appendJsonString(std::string& out, std::string_view text) {
  out += '"';
  const auto isPlain = [](char c) { return c >= ' ' && c <= '~' && c != '"' && c != '\\'; };
  while (true) {
    const std::size_t plain = std::find_if_not(text.begin(), text.end(), isPlain) - text.begin();
    out.append(text.data(), plain);
    text.remove_prefix(plain);
    if (text.empty()) break;
    const char c = text.front();
    const std::size_t length = utf8::sequenceLength(text);
    if (length == 0) {
      out += "\xEF\xBF\xBD";
    } else if (c == '"' || c == '\\') {
      out += {'\\', c};
    } else if (c == '\n') {
      out += "\\n";
    } else if (static_cast<unsigned char>(c) < 0x20) {
      out += fmt::format("\\u{:04x}", static_cast<int>(c));
    } else {
      out += text.substr(0, length);
    }
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  out += '"';
}

void appendJsonNumber(std::string& out, double number) {
  if (!std::isfinite(number)) {
    out += "null";
    return;
  }
  std::array<char, 32> digits;
  const bool isOrdinary = std::abs(number) >= 1e-9 && std::abs(number) < 1e15;
  char* end = std::to_chars(digits.begin(), digits.end(), number,
                            isOrdinary ? std::chars_format::fixed : std::chars_format::general)
                  .ptr;
  out.append(digits.data(), end - digits.data());
  // A float stays a float for the reader.
  if (std::none_of(digits.data(), end, [](char c) { return c == '.' || c == 'e'; })) out += ".0";
}

void appendJson(std::string& out, const Datum& datum) {
  if (const auto* real = std::get_if<double>(&datum.value)) {
    appendJsonNumber(out, *real);
  } else if (const auto* text = std::get_if<std::string>(&datum.value)) {
    appendJsonString(out, *text);
  } else if (const auto* tab = std::get_if<Datum::Tab>(&datum.value)) {
    out += '[';
    for (const Datum& item : *tab) {
      if (&item != tab->data()) out += ',';
      appendJson(out, item);
    }
    out += ']';
  } else if (const auto* map = std::get_if<Datum::Map>(&datum.value)) {
    appendJsonMap(out, *map);
  } else if (std::holds_alternative<Datum::Undef>(datum.value)) {
    out += "null";
  } else {
    appendText(out, datum, false);
  }
}

}  // namespace colla::engine
