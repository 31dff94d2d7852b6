// analyze: how fragile a score is.
#include "server/api/convert_analysis.hpp"
#include "server/api/json.hpp"
#include "server/commands/commands.hpp"
#include "server/commands/console.hpp"
#include "server/files/disk.hpp"

namespace colla::server {

int runAnalyze(const AnalyzeOptions& options) {
  const engine::Analyzed analyzed = engine::analyzeScore(options.score, readAnyFile, options.import);
  printDiagnostics(analyzed.diagnostics);
  if (!analyzed.analysis) return 1;
  v1::Analysis analysis;
  api::fill(analysis, *analyzed.analysis, options.all);
  printOut(options.json ? api::toJson(analysis) + "\n" : analysis.text());
  return 0;
}

}  // namespace colla::server
