// Names that are nearly right: letter case, and "did you mean".
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace colla::engine {

inline char lowercase(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }
std::string lowercase(std::string_view text);

// Whether `text` is `keyword`, which is in lower case, written in any case.
inline bool spells(std::string_view text, std::string_view keyword) {
  if (text.size() != keyword.size()) return false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (lowercase(text[i]) != keyword[i]) return false;
  }
  return true;
}

// Finds the known name that is closest to an unknown one. Ties go to the first in alphabetical order.
class Suggester {
 public:
  explicit Suggester(std::string_view unknown);
  void consider(std::string_view known);
  // `; did you mean "Coda"?`, or nothing when no name is close.
  std::string hint() const;

 private:
  std::string unknown_;
  std::string best_;
  std::size_t distance_;
};

}  // namespace colla::engine
