#pragma once

#include <string>

namespace colla::engine {

// The text of docs/composing/functions.md.
std::string functionReferencePage();

}  // namespace colla::engine
