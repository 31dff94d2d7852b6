#include "server/support/console.hpp"

#include <cstdlib>

#include "server/support/descriptor.hpp"
#include "server/support/disk.hpp"

namespace colla::server {

void printOut(std::string_view text) {
  if (writeAll(STDOUT_FILENO, text)) return;
  if (errno == EPIPE) std::_Exit(EXIT_SUCCESS);
  printProblem("cannot write the output: " + systemProblem());
  std::_Exit(EXIT_FAILURE);
}

void printProblem(std::string_view text) { writeAll(STDERR_FILENO, "colla: " + std::string(text) + "\n"); }

void printDiagnostics(const std::vector<engine::Diagnostic>& diagnostics) {
  for (const engine::Diagnostic& diagnostic : diagnostics) {
    std::string text = toText(diagnostic);
    if (!text.ends_with('\n')) text += '\n';
    writeAll(STDERR_FILENO, text);
  }
}

}  // namespace colla::server
