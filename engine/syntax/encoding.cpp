// Score text as people save it, made into UTF-8 with plain newlines and plain spaces.
#include <iconv.h>

#include <array>
#include <cstdint>
#include <string_view>

#include "engine/load.hpp"
#include "engine/text/utf8.hpp"

namespace colla::engine {
namespace {

constexpr std::string_view replacement = "\xEF\xBF\xBD";

std::string convert(std::string_view bytes, const char* encoding, std::size_t unitSize) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::string(replacement);
  std::string text(3 * bytes.size() + replacement.size(), '\0');
  char* in = const_cast<char*>(bytes.data());
  char* out = text.data();
  std::size_t inLeft = bytes.size();
  std::size_t outLeft = text.size();
  while (iconv(converter, &in, &inLeft, &out, &outLeft) == static_cast<std::size_t>(-1) &&
         inLeft >= unitSize) {
    in += unitSize;
    inLeft -= unitSize;
    out += replacement.copy(out, replacement.size());
    outLeft -= replacement.size();
  }
  iconv_close(converter);
  text.resize(text.size() - outLeft);
  return text;
}

// By its mark, or else by the zero bytes that ASCII leaves in every other place.
const char* utf16Encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  const std::string_view sample = bytes.substr(0, 4096);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < sample.size(); ++i) zeros[i % 2] += sample[i] == '\0' ? 1 : 0;
  if (zeros[1] > sample.size() / 4 && zeros[0] <= zeros[1] / 16) return "UTF-16LE";
  if (zeros[0] > sample.size() / 4 && zeros[1] <= zeros[0] / 16) return "UTF-16BE";
  return nullptr;
}

using CodePage = std::array<std::string, 128>;

CodePage readCodePage(const char* encoding) {
  CodePage page;
  for (std::size_t i = 0; i < page.size(); ++i)
    page[i] = convert(std::string(1, static_cast<char>(128 + i)), encoding, 1);
  return page;
}

// How much the bytes, read in this code page, look like what musicians write.
int plausibility(std::string_view bytes, const CodePage& page) {
  constexpr std::string_view common = "éèàçêüöäñóá\u00A0";
  constexpr std::string_view known = "âîôûùëïíúìòãõåøæœß’“”«»–—…°±";
  constexpr std::string_view capitals = "ÉÈÀÇÄÖÜ";
  int score = 0;
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    const auto byte = static_cast<unsigned char>(bytes[i]);
    if (byte < 128) continue;
    const std::string& character = page[byte - 128];
    const bool inWord = i > 0 && bytes[i - 1] >= 'a' && bytes[i - 1] <= 'z';
    if (common.find(character) != std::string_view::npos) score += 3;
    if (known.find(character) != std::string_view::npos) score += 2;
    if (capitals.find(character) != std::string_view::npos && !inWord) score += 2;
  }
  return score;
}

// A file that is mostly UTF-8 keeps its well-formed characters; the rest are Windows Latin-1 or Mac Roman.
std::string fromBytes(std::string bytes) {
  std::size_t wellFormed = 0;
  std::size_t stray = 0;
  for (std::string_view rest = bytes; !rest.empty();) {
    const std::size_t length = utf8::sequenceLength(rest);
    wellFormed += length > 1 ? 1 : 0;
    stray += length == 0 ? 1 : 0;
    rest.remove_prefix(length == 0 ? 1 : length);
  }
  if (stray == 0) return bytes;

  static const CodePage latin = readCodePage("CP1252");
  static const CodePage mac = readCodePage("MACINTOSH");
  const CodePage& page = plausibility(bytes, mac) > plausibility(bytes, latin) ? mac : latin;
  std::string text;
  for (std::string_view rest = bytes; !rest.empty();) {
    std::size_t length = utf8::sequenceLength(rest);
    if (length == 0 || (length == 2 && stray > wellFormed)) {
      length = 1;
      text += page[static_cast<unsigned char>(rest[0]) - 128];
    } else {
      text += rest.substr(0, length);
    }
    rest.remove_prefix(length);
  }
  return text;
}

}  // namespace

std::string decodeText(std::string bytes) {
  const char* wide = utf16Encoding(bytes);
  std::string text = wide ? convert(bytes, wide, 2) : fromBytes(std::move(bytes));

  struct Rule {
    std::string_view from;
    std::string_view to;
  };
  static constexpr std::array<Rule, 9> rules{{{"\r\r\n", "\n"},
                                              {"\r\n", "\n"},
                                              {"\r", "\n"},
                                              {"\u2028", "\n"},
                                              {"\uFEFF", ""},
                                              {"\u200B", ""},
                                              {"\u00A0", " "},
                                              {"\u202F", " "},
                                              {"\u2009", " "}}};
  std::size_t kept = 0;
  for (std::size_t i = 0; i < text.size();) {
    const Rule* match = nullptr;
    if (text[i] == '\r' || static_cast<unsigned char>(text[i]) >= 0xC2) {
      for (const Rule& rule : rules) {
        if (!match && text.compare(i, rule.from.size(), rule.from) == 0) match = &rule;
      }
    }
    if (match) {
      kept += match->to.copy(&text[kept], 1);
      i += match->from.size();
    } else {
      text[kept++] = text[i++];
    }
  }
  text.resize(kept);
  return text;
}

}  // namespace colla::engine
