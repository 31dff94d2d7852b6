#include "engine/functions/table.hpp"

#include <algorithm>
#include <deque>
#include <vector>

#include "engine/functions/catalogue.hpp"
#include "engine/functions/entry.hpp"

namespace colla::engine {
namespace {

using namespace functions;

// Never changes once built, so every thread may read it.
struct Index {
  Index() {
    for (const Category& category :
         {operatorFunctions(), mathFunctions(), pitchFunctions(), randomFunctions(), predicateFunctions(),
          tabFunctions(), editFunctions(), searchFunctions(), higherOrderFunctions(), mapFunctions(),
          stringFunctions(), regexFunctions(), nimFunctions(), smoothingFunctions(), scoreFunctions(),
          historyFunctions(), fileFunctions(), systemFunctions()}) {
      categories.push_back({category.title, category.introduction});
      for (const Entry& entry : category.entries) {
        catalogue.push_back({entry.name(), entry.signature, entry.summary, category.title,
                             entry.example.expression, entry.example.result, entry.run == nullptr});
        if (entry.run) byName.push_back(&functions.emplace_back(entry.name(), entry.arity, entry.run));
      }
    }
    std::sort(byName.begin(), byName.end(),
              [](const Callable* a, const Callable* b) { return a->name < b->name; });
  }

  std::deque<Predefined> functions;
  std::vector<const Callable*> byName;
  std::vector<FunctionInfo> catalogue;
  std::vector<FunctionCategory> categories;
};

const Index& theIndex() {
  static const Index index;
  return index;
}

}  // namespace

const Callable* findPredefined(std::string_view name) {
  const auto& all = theIndex().byName;
  const auto found = std::partition_point(all.begin(), all.end(),
                                          [name](const Callable* function) { return function->name < name; });
  return found != all.end() && (*found)->name == name ? *found : nullptr;
}

std::span<const Callable* const> predefinedFunctions() { return theIndex().byName; }

std::span<const FunctionCategory> functionCategories() { return theIndex().categories; }

std::span<const FunctionInfo> functionCatalogue() { return theIndex().catalogue; }

}  // namespace colla::engine
