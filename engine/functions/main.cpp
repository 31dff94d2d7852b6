// Prints docs/composing/functions.md, for scripts/write-function-reference.
#include <cstdio>

#include "engine/functions/reference_page.hpp"

int main() { return std::fputs(colla::engine::functionReferencePage().c_str(), stdout) < 0 ? 1 : 0; }
