// Pitches, and users' text, as words of the score language.
#pragma once

#include <map>
#include <string>
#include <string_view>

namespace colla::importer {

// "F#4", "Bb3", "A4+50".
std::string pitchName(int cents, bool flat);
// Letters and digits, with _ for what was between them.
std::string asWord(std::string_view text);
// A word that is no keyword.
std::string receiverName(std::string_view partName);

class Names {
 public:
  // The name itself the first time, then with _2, _3, ...
  std::string unique(const std::string& name);

 private:
  std::map<std::string, int> uses_;
};

}  // namespace colla::importer
