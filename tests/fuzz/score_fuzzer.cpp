// Loads, analyses and plays a score in the form of tests/engine/scores/, with its `//<` steps and its
// `//---` files. The stage keeps files in memory and only lists what the score asks of the world.
#include <cstdint>
#include <sstream>
#include <string>
#include <vector>

#include "engine/analysis/analysis.hpp"
#include "engine/scenario.hpp"
#include "engine/value/fault.hpp"
#include "tests/engine/stage.hpp"
#include "tests/fuzz/require.hpp"

namespace colla::fuzz {
namespace {

// Small, so that a runaway score takes milliseconds.
constexpr engine::limits::Budgets budgets{
    .instantSteps = 20'000, .loadSteps = 40'000, .seekInstants = 2000, .heldBytes = 4 << 20};
constexpr double lastSecond = 12;

void play(const std::string& input) {
  engine::test::Stage stage({.budgets = budgets});
  std::vector<std::string> steps;
  std::istringstream lines(input);
  std::string file = "score.asco";
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with("//--- ")) file = line.substr(6);
    if (line.starts_with("//< ")) steps.push_back(line.substr(4));
    stage.files[file] += line + '\n';
  }

  const std::vector<engine::Diagnostic> diagnostics = stage.load(std::string(stage.files["score.asco"]));
  for (const engine::Diagnostic& diagnostic : diagnostics)
    require(!diagnostic.text.empty() && !toText(diagnostic).empty(), "a diagnostic says something");
  if (hasErrors(diagnostics)) return;
  engine::analyzeScore("score.asco", [&stage](const std::string& path) { return stage.readFile(path); });

  stage.engine.command({}, steps.empty() ? "play" : "start");
  for (const std::string& step : steps) stage.perform(step, lastSecond);
  stage.runTo(lastSecond);
  stage.engine.scenarios();
  stage.engine.command(engine::Seconds(lastSecond), "stop");

  engine::Seconds last{};
  for (const engine::Record& record : stage.records) {
    require(record.time >= last, "records are in the order of time");
    last = record.time;
    require(toJson(record, {}).ends_with('}') && !toText(record, {}).empty(), "a record can be printed");
  }
}

}  // namespace
}  // namespace colla::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  colla::fuzz::play({data, data + size});
  colla::fuzz::require(colla::engine::bytesHeld == 0, "an engine gives back all the memory that it counted");
  return 0;
}
