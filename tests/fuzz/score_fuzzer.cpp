// Loads, analyses and plays a score in the form of tests/engine/scores/, with its `//<` steps and its
// `//---` files. The stage keeps files in memory and only lists what the score asks of the world.
#include <cstdint>
#include <map>
#include <sstream>
#include <string>
#include <vector>

#include "engine/analysis/analysis.hpp"
#include "engine/scenario.hpp"
#include "engine/value/fault.hpp"
#include "tests/engine/stage.hpp"
#include "tests/fuzz/mutate.hpp"
#include "tests/fuzz/require.hpp"

namespace colla::fuzz {
namespace {

// Small, so that a runaway score takes milliseconds.
constexpr engine::limits::Budgets budgets{
    .instantSteps = 5000, .loadSteps = 10'000, .seekInstants = 500, .heldBytes = 4 << 20};
constexpr double lastSecond = 12;

void play(const std::string& input) {
  std::map<std::string, std::string> files{{"score.asco", ""}};
  std::vector<std::string> steps;
  std::istringstream lines(input);
  std::string file = "score.asco";
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with("//--- ")) file = line.substr(6);
    if (line.starts_with("//< ")) steps.push_back(line.substr(4));
    files[file] += line + '\n';
  }

  const engine::FileReader read = [&files](const std::string& path) {
    return files.contains(path) ? engine::FileContent{files.at(path), {}}
                                : engine::FileContent{{}, "no such file"};
  };
  engine::Loaded loaded = engine::loadScore("score.asco", read);
  for (const engine::Diagnostic& diagnostic : loaded.diagnostics)
    require(!diagnostic.text.empty() && !toText(diagnostic).empty(), "a diagnostic says something");
  require(!loaded.program == hasErrors(loaded.diagnostics), "there is a program or an error");
  if (!loaded.program) return;
  engine::analyzeScore("score.asco", read);

  engine::test::Stage stage({.budgets = budgets});
  stage.files = files;
  stage.engine.load({}, std::move(loaded.program));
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

extern "C" std::size_t LLVMFuzzerCustomMutator(std::uint8_t* data, std::size_t size, std::size_t maxSize,
                                               unsigned seed) {
  static colla::fuzz::Mutator mutate({"0",
                                      "-1",
                                      "0.0000001",
                                      "1e9",
                                      "1e18",
                                      "1e308",
                                      "-1e308",
                                      "2147483648",
                                      "9223372036854775807",
                                      "(-9223372036854775807-1)",
                                      "(0.0/0)",
                                      "(1.0/0)",
                                      "(-1.0/0)",
                                      "[]",
                                      "[[]]",
                                      "[1,\"a\"]",
                                      "\"\"",
                                      "MAP{}",
                                      "<undef>",
                                      "$x",
                                      "$MYSELF",
                                      "@sin"});
  return mutate(data, size, maxSize, seed);
}
