// analyze: how fragile a score is.
#include "import/load.hpp"
#include "server/cli/commands/commands.hpp"
#include "server/codec/convert_analysis.hpp"
#include "server/codec/json.hpp"
#include "server/support/console.hpp"
#include "server/support/disk.hpp"

namespace colla::server {

int runAnalyze(const AnalyzeOptions& options) {
  const engine::Analyzed analyzed = importer::analyzeScore(options.score, readAnyFile, options.import);
  printDiagnostics(analyzed.diagnostics);
  if (!analyzed.analysis) return 1;
  v1::Analysis analysis;
  codec::fill(analysis, *analyzed.analysis, options.all);
  printOut(options.json ? codec::toJson(analysis) + "\n" : analysis.text());
  return 0;
}

}  // namespace colla::server
