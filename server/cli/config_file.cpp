#include "server/cli/config_file.hpp"

#include <algorithm>

#include "engine/load.hpp"
#include "server/support/failure.hpp"

namespace colla::server {
namespace {

constexpr std::string_view blanks = " \t\r";

std::string_view trimmed(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
  return text.substr(0, text.find_last_not_of(blanks) + 1);
}

bool isOver(std::string_view rest) { return trimmed(rest).empty() || trimmed(rest).starts_with('#'); }

Setting parseLine(std::string_view line, const std::string& place) {
  const auto bad = [&place](const std::string& text) {
    return Failure(Failure::Kind::badArgument, place + ": " + text);
  };
  const std::string name(line.substr(0, line.find_first_of(" \t=")));
  std::string_view rest = trimmed(line.substr(name.size()));
  if (!name.empty() && isOver(rest)) return {name, "true", place};
  if (name.empty() || !rest.starts_with('=')) throw bad("a line is NAME = VALUE");
  rest = trimmed(rest.substr(1));
  if (isOver(rest)) throw bad(name + " has no value");
  if (!rest.starts_with('"') && !rest.starts_with('\''))
    return {name, std::string(trimmed(rest.substr(0, std::min(rest.find(" #"), rest.find("\t#"))))), place};
  const std::size_t end = rest.find(rest[0], 1);
  if (end == std::string_view::npos) throw bad("the quotes are not closed");
  if (!isOver(rest.substr(end + 1))) throw bad("there is more after the quotes");
  return {name, std::string(rest.substr(1, end - 1)), place};
}

}  // namespace

std::vector<Setting> parseConfig(const std::string& fileName, std::string_view text) {
  // UTF-16, or lines that end in CR alone. Any other file keeps its bytes, which a path in it may need.
  const bool needsDecoding =
      text.find('\0') != std::string_view::npos ||
      (text.find('\r') != std::string_view::npos && text.find('\n') == std::string_view::npos);
  const std::string decoded = needsDecoding ? engine::decodeText(std::string(text)) : "";
  if (needsDecoding) text = decoded;
  constexpr std::string_view byteOrderMark = "\xEF\xBB\xBF";
  if (text.starts_with(byteOrderMark)) text.remove_prefix(byteOrderMark.size());
  std::vector<Setting> settings;
  for (int number = 1; !text.empty(); ++number) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    if (!isOver(line)) settings.push_back(parseLine(trimmed(line), fileName + ":" + std::to_string(number)));
  }
  return settings;
}

}  // namespace colla::server
