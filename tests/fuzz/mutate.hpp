// Changes to text that tend to keep it well formed. libFuzzer's own seldom get past a parser.
#pragma once

#include <algorithm>
#include <cctype>
#include <cstdint>
#include <map>
#include <random>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

extern "C" std::size_t LLVMFuzzerMutate(std::uint8_t* data, std::size_t size, std::size_t maxSize);

namespace colla::fuzz {

class Mutator {
 public:
  // `awkward` values take the place of numbers.
  explicit Mutator(std::vector<std::string> awkward) : awkward_(std::move(awkward)) {}

  // For LLVMFuzzerCustomMutator.
  std::size_t operator()(std::uint8_t* data, std::size_t size, std::size_t maxSize, unsigned seed) {
    random_.seed(seed);
    const bool isText = size > 0 && std::count(data, data + size, 0) == 0;
    if (!isText || below(4) == 0) return LLVMFuzzerMutate(data, size, maxSize);
    std::string text(data, data + size);
    below(3) == 0 ? changeLine(text) : changeWord(text);
    return text.copy(reinterpret_cast<char*>(data), maxSize);
  }

 private:
  std::size_t below(std::size_t count) { return random_() % count; }

  // Remembers `piece`, and gives any that was seen of its kind.
  std::string swap(char kind, const std::string& piece) {
    constexpr std::size_t most = 20'000;
    std::vector<std::string>& pool = pools_[kind];
    if (pool.empty() || (pool.size() < most && known_.insert(piece).second)) pool.push_back(piece);
    return pool[below(pool.size())];
  }

  void changeLine(std::string& text) {
    const std::size_t start = text.rfind('\n', below(text.size())) + 1;
    const std::size_t length = std::min(text.find('\n', start), text.size()) - start;
    const std::string other = swap('\n', text.substr(start, length));
    below(3) == 0 ? text.replace(start, length, other) : text.insert(start, other + '\n');
  }

  void changeWord(std::string& text) {
    const auto inWord = [](unsigned char c) {
      return std::isalnum(c) || c == '$' || c == '@' || c == '_' || c == '.';
    };
    const bool wantsNumber = below(2) == 0;
    auto start =
        std::find_if(text.begin() + static_cast<std::ptrdiff_t>(below(text.size())), text.end(),
                     [&](unsigned char c) { return wantsNumber ? std::isdigit(c) != 0 : inWord(c); });
    if (start == text.end()) return;
    while (start != text.begin() && inWord(start[-1])) --start;
    const auto end = std::find_if_not(start, text.end(), inWord);
    const bool isNumber = std::isdigit(static_cast<unsigned char>(*start));
    const char kind = isNumber ? '0' : *start == '$' || *start == '@' ? *start : 'a';
    text.replace(start, end,
                 isNumber && below(3) > 0 ? awkward_[below(awkward_.size())] : swap(kind, {start, end}));
  }

  std::vector<std::string> awkward_;
  std::map<char, std::vector<std::string>> pools_;
  std::set<std::string> known_;
  std::minstd_rand random_;
};

}  // namespace colla::fuzz
