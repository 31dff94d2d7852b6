// The files that @savevalue and @dumpvar write: score text under a comment that gives a version.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace colla::engine::functions {

constexpr std::string_view savedHeader = "// Colla saved values, version 1\n";

// The text with its comments blanked. Fails on a later version; text with no version is accepted.
std::string savedBody(std::string_view text);

// With its $.
bool isVariableName(std::string_view name);

struct SavedVariable {
  std::string name;
  std::string expression;
};

// Cuts a body made of `$name := expression`, each with or without `let`. Fails on anything else.
std::vector<SavedVariable> savedVariables(std::string_view body);

}  // namespace colla::engine::functions
