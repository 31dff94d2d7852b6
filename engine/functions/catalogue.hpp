// What there is to say about each predefined function, for the reference page and for completion.
#pragma once

#include <span>
#include <string_view>

namespace colla::engine {

struct FunctionInfo {
  std::string_view name;       // with the @
  std::string_view signature;  // "@sort(tab[, before])"; overloads are joined by " or "
  std::string_view summary;    // a sentence or two, with code between backticks
  std::string_view category;   // "Tabs"
  std::string_view example;    // an expression, or empty
  std::string_view result;     // the example's value, as joining it to a string prints it
  bool specialForm = false;    // compiled in place: it is no value, and findPredefined does not know it
};

struct FunctionCategory {
  std::string_view title;
  std::string_view introduction;  // what holds for all its functions, or empty
};

std::span<const FunctionCategory> functionCategories();

// Grouped by category, in the order of the reference page. The texts live as long as the program.
std::span<const FunctionInfo> functionCatalogue();

}  // namespace colla::engine
