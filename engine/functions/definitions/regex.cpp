// Regular expressions, on RE2, whose time is linear in the text whatever the pattern.
#include <re2/re2.h>
#include <algorithm>
#include <memory>
#include <vector>

#include "engine/functions/containers.hpp"
#include "engine/functions/entry.hpp"

namespace colla::engine::functions {
namespace {

// More patterns spare compilations and hold more memory: each at most `bytesPerPattern`.
constexpr std::size_t cachedPatterns = 64;
constexpr std::int64_t bytesPerPattern = 1 << 20;
constexpr std::size_t longestPattern = 1 << 14;  // bytes; compiling takes time that no step can cut short
// What compiling costs for each instruction that it makes.
constexpr std::int64_t stepsPerInstruction = 8;

// The cache only saves time. Steps are spent alike on a hit and a miss, so it never changes a trace.
const RE2& compiled(const Call& call, const std::string& pattern) {
  static thread_local std::vector<std::unique_ptr<const RE2>> cache;  // the latest used first
  if (pattern.size() > longestPattern)
    fail("{}: a pattern cannot be longer than {} bytes", call.name(), longestPattern);
  auto found = std::find_if(cache.begin(), cache.end(),
                            [&](const auto& regex) { return regex->pattern() == pattern; });
  if (found == cache.end()) {
    RE2::Options options;
    options.set_log_errors(false);
    options.set_max_mem(bytesPerPattern);
    if (cache.size() == cachedPatterns) cache.pop_back();
    found = cache.insert(cache.end(), std::make_unique<const RE2>(pattern, options));
  }
  std::rotate(cache.begin(), found, found + 1);
  const RE2& regex = *cache.front();
  spend(stepsPerInstruction * (regex.ok() ? regex.ProgramSize() + std::ssize(pattern) : longestPattern));
  if (!regex.ok()) fail("{}: bad regular expression: {:.200}", call.name(), regex.error());
  return regex;
}

Value compile(const Call& call) {
  compiled(call, call.string(1));
  Map& keys = call.runtime().regexKeys;
  checkSize(keys.size() + 1);
  keys.insert_or_assign(detachedKey(call[0]), call[1]);
  return Value::boolean(true);
}

const RE2& regexOf(const Call& call) {
  const Map& keys = call.runtime().regexKeys;
  if (const auto found = keys.find(call[0]); found != keys.end())
    return compiled(call, found->second.asString());
  if (!call[0].is(Type::string)) call.reject(0, "a pattern or a key given to @r_compile");
  return compiled(call, call.string(0));
}

class Matcher {
 public:
  explicit Matcher(const Call& call)
      : regex_(regexOf(call)), text_(call.string(1)), groups_(regex_.NumberOfCapturingGroups() + 1) {}

  bool find(std::size_t from, RE2::Anchor anchor) {
    // A search may read all the rest of the text and then match close by. That is rare, so the rest is
    // charged at a fraction: the full price would put @r_findall on a long file out of reach.
    constexpr std::size_t discount = 16;
    const std::size_t weight = 1 + static_cast<std::size_t>(regex_.ProgramSize()) / 16;
    spend();
    spendOnText((text_.size() - from) * weight / (from == 0 ? 1 : discount));
    return regex_.Match(text_, from, text_.size(), anchor, groups_.data(), static_cast<int>(groups_.size()));
  }

  // Where to look for the next match: past the text when there can be none.
  std::size_t next() const {
    const auto end = static_cast<std::size_t>(groups_[0].data() - text_.data()) + groups_[0].size();
    return groups_[0].empty() ? end + std::max<std::size_t>(characterAt(text_, end).size(), 1) : end;
  }

  bool hasGroups() const { return groups_.size() > 1; }

  // The text of each group, or of the whole match if the pattern has none.
  Tab captures() const {
    allotObjects(groups_.size());
    Tab texts;
    for (const re2::StringPiece& group : std::span(groups_).subspan(hasGroups() ? 1 : 0)) {
      texts.push_back(textValue(std::string(group.begin(), group.end())));
    }
    return texts;
  }

 private:
  const RE2& regex_;
  const std::string& text_;
  std::vector<re2::StringPiece> groups_;
};

template <RE2::Anchor anchor>
Value firstMatch(const Call& call) {
  Matcher matcher(call);
  return matcher.find(0, anchor) ? Value::tab(matcher.captures()) : Value::boolean(false);
}

Value allMatches(const Call& call) {
  Matcher matcher(call);
  Tab matches;
  for (std::size_t at = 0; at <= call.string(1).size() && matcher.find(at, RE2::UNANCHORED);
       at = matcher.next()) {
    Tab captures = matcher.captures();
    matches.push_back(matcher.hasGroups() ? Value::tab(std::move(captures)) : captures[0]);
  }
  return Value::tab(std::move(matches));
}

constexpr Entry regexEntries[] = {
    {"@r_match(pattern, string)",
     {2},
     "False unless the pattern matches the whole string. Otherwise a tab of what each group matched, or of "
     "the whole match if there is no group.",
     {R"re(@r_match("([A-G]#?)([0-9])", "F#4"))re", R"(TAB["F#", "4"])"},
     firstMatch<RE2::ANCHOR_BOTH>},
    {"@r_search(pattern, string)",
     {2},
     "As `@r_match`, for the first match anywhere in the string.",
     {R"(@r_search("[0-9]+", "bar 12, beat 3"))", R"(TAB["12"])"},
     firstMatch<RE2::UNANCHORED>},
    {"@r_findall(pattern, string)",
     {2},
     "A tab of all the matches that do not overlap. Each is a string or, if the pattern has groups, a tab of "
     "what they matched.",
     {R"(@r_findall("[0-9]+", "bar 12, beat 3"))", R"(TAB["12", "3"])"},
     allMatches},
    {"@r_compile(key, pattern)",
     {2},
     "Checks a pattern and keeps it under a key of any type, which `@r_match`, `@r_search` and `@r_findall` "
     "then accept in its place. "
     "Returns true.",
     {R"(@r_compile(1, "p+") && @r_match(1, "ppp"))", "true"},
     compile},
};

}  // namespace

Category regexFunctions() {
  return {"Regular expressions", regexEntries,
          "Patterns follow [RE2's syntax](https://github.com/google/re2/wiki/Syntax), which has no "
          "back-references\n"
          "and no look-ahead. A group that takes no part in a match gives an empty string."};
}

}  // namespace colla::engine::functions
