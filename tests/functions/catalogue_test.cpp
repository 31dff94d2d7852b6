#include "engine/functions/catalogue.hpp"

#include <gtest/gtest.h>

#include <fstream>
#include <set>
#include <sstream>

#include "engine/functions/reference_page.hpp"
#include "engine/functions/table.hpp"

namespace colla::engine {
namespace {

TEST(Catalogue, DescribesEachFunctionOnce) {
  std::set<std::string_view> names;
  std::size_t callable = 0;
  for (const FunctionInfo& function : functionCatalogue()) {
    SCOPED_TRACE(function.name);
    EXPECT_TRUE(names.insert(function.name).second);
    EXPECT_TRUE(function.name.starts_with('@'));
    EXPECT_TRUE(function.summary.ends_with('.'));
    EXPECT_EQ(function.example.empty(), function.result.empty());
    EXPECT_EQ(findPredefined(function.name) == nullptr, function.specialForm);
    callable += function.specialForm ? 0 : 1;
  }
  EXPECT_EQ(predefinedFunctions().size(), callable);
  EXPECT_EQ(findPredefined("@no_such_function"), nullptr);
}

TEST(Catalogue, ReferencePageIsCurrent) {
  std::ostringstream page;
  page << std::ifstream(COLLA_SOURCE_DIR "/docs/composing/functions.md").rdbuf();
  EXPECT_TRUE(page.str() == functionReferencePage()) << "Run scripts/write-function-reference.";
}

}  // namespace
}  // namespace colla::engine
