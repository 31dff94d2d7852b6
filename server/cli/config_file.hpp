// A file of flags, one "name = value" a line.
//
// CLI11's own reader cuts a value such as prelude-c#.asco short, and names no line in an error: see "Own code
// or a library" in docs/figures.md.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace colla::server {

struct Setting {
  std::string name;
  std::string value;
  std::string place;  // "colla.conf:3"
};

// A name alone has the value "true". A value may be in quotes, and "#" at the start or after a space
// begins a comment. Throws Failure, naming the line.
std::vector<Setting> parseConfig(const std::string& fileName, std::string_view text);

}  // namespace colla::server
