#include "engine/functions/reference_page.hpp"

#include <fmt/format.h>

#include "engine/functions/catalogue.hpp"

namespace colla::engine {
namespace {

constexpr std::string_view introduction = R"(# Predefined functions

<!-- Made by scripts/write-function-reference from the tables in engine/functions/definitions/. -->

- `@f($a, $b)` can also be written `$a.f($b)`. Square brackets in a signature mark optional arguments.
- A call with too few arguments gives a function that waits for the rest: `@pow(2)` raises 2 to a power.
- A *listable* function also takes tabs, element by element, as far as the shortest goes. A listable
  test holds when it holds for every element.
- A *special form* needs a variable or a name where it is written. It cannot be stored or partially applied.
- A *sequence* is a tab or a string. Strings are measured and cut by character, and indices start at 0.
- A boolean counts as 0 or 1, and a float loses its fraction where an integer is wanted. An argument of
  the wrong type is a run-time error, which costs the one action.
- A map, a nim or a process can stand wherever a function is wanted.
)";

std::string replaced(std::string text, std::string_view from, std::string_view to) {
  for (std::size_t at = text.find(from); at != text.npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

std::string cell(std::string text) { return replaced(std::move(text), "|", "\\|"); }

std::string row(const FunctionInfo& function) {
  const std::string signature = replaced(fmt::format("`{}`", function.signature), ") or @", ")`<br>`@");
  const std::string summary =
      fmt::format("{}{}", function.summary, function.specialForm ? " Special form." : "");
  const std::string example =
      function.example.empty() ? "" : fmt::format("`{}` → `{}`", function.example, function.result);
  return fmt::format("| {} | {} | {} |\n", cell(signature), cell(summary), cell(example));
}

}  // namespace

std::string functionReferencePage() {
  std::string page(introduction);
  for (const FunctionCategory& category : functionCategories()) {
    page += fmt::format("\n## {}\n\n", category.title);
    if (!category.introduction.empty()) page += fmt::format("{}\n\n", category.introduction);
    page += "| function | gives or does | example |\n|---|---|---|\n";
    for (const FunctionInfo& function : functionCatalogue()) {
      if (function.category == category.title) page += row(function);
    }
  }
  return page;
}

}  // namespace colla::engine
