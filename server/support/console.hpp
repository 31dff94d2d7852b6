// What commands print.
#pragma once

#include <string_view>
#include <vector>

#include "engine/diagnostic.hpp"

namespace colla::server {

// Writes to standard output at once. When the reader has gone, the program ends quietly; when the
// write fails otherwise, it ends with an error.
void printOut(std::string_view text);
// A line on standard error, after "colla: ".
void printProblem(std::string_view text);
void printDiagnostics(const std::vector<engine::Diagnostic>& diagnostics);

}  // namespace colla::server
