#pragma once

#include <string>
#include <string_view>

namespace colla::server {

// Of ASCII letters only, whatever the locale.
inline std::string lowercase(std::string text) {
  for (char& c : text) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return text;
}

// SHA-256, in hexadecimal.
std::string digestOf(std::string_view bytes);

}  // namespace colla::server
