// Runs every score under scores/, and every ```antescofo example in the documentation.
//
// A score says in comments what is to happen, so a new test is a few new lines:
//   //=== title                     starts another case in the same file
//   //--- lib.asco                  what follows is a file that the case may insert or read
//   //> 1.5 lamp 1 red              the next record: its time, then as Stage::lines shows it
//   //> 2 error cannot apply ...    a final "..." stands for any ending
//   //! 3:5 warning: no function... the next diagnostic; lines count from the case's title
//   //= until 10                    where the run ends; 60 s otherwise
//   //= show event missed           more types of record to expect, besides message and error
//   //< 1 event 3 120               the outside world, with which the run begins as `start` does:
//   //< 1 set $x JSON               ... also `command NAME JSON...`, `osc PORT ADDRESS JSON...`,
//                                   `eval TEXT` and `watch $x`. The tempo of an event may be left out.
// Without //< lines the score is played as written.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "tests/engine/stage.hpp"

namespace colla::engine::test {
namespace {

namespace fs = std::filesystem;

struct Case {
  std::string title;
  std::string file;
  int line = 0;
  std::map<std::string, std::string> files{{"score.asco", ""}};
  std::vector<std::string> expected, diagnostics, steps;
  std::set<std::string> shown{"message", "error"};
  double until = 60;
  bool onlyLoads = false;  // an example that states no output
};

class CaseReader {
 public:
  explicit CaseReader(const fs::path& path) : path_(path), isManual_(path.extension() == ".md") {
    if (!isManual_) open(path.stem());
    std::ifstream in(path);
    for (std::string text; std::getline(in, text);) read(text);
    std::erase_if(cases, [](const Case& one) { return one.title.empty(); });
  }

  std::vector<Case> cases;

 private:
  void open(const std::string& title) {
    // What comes before a file's first title only describes the file.
    if (!isManual_ && cases.size() == 1 && cases[0].line == 0) cases[0].title.clear();
    cases.push_back({title, path_, line_});
    cases.back().onlyLoads = isManual_;
    target_ = "score.asco";
  }

  void read(const std::string& text) {
    ++line_;
    if (isManual_ && text.starts_with("```")) {
      target_.clear();
      if (text == "```antescofo") open("line " + std::to_string(line_));
    } else if (text.starts_with("//=== ")) {
      open(text.substr(6));
    } else if (text.starts_with("//--- ")) {
      target_ = text.substr(6);
    } else if (!target_.empty()) {
      cases.back().files[target_] += text + '\n';
      readDirective(text, cases.back());
    }
  }

  static void readDirective(const std::string& text, Case& into) {
    const auto after = [&text](const char* mark) {
      const std::size_t at = text.find(mark);
      return at == std::string::npos ? std::nullopt : std::optional(text.substr(at + 4));
    };
    if (const auto line = after("//> ")) into.expected.push_back(*line);
    if (const auto line = after("//! ")) into.diagnostics.push_back(*line);
    if (const auto line = after("//< ")) into.steps.push_back(*line);
    into.onlyLoads &= into.expected.empty();
    std::istringstream words(after("//= ").value_or(""));
    std::string word;
    if (words >> word && word == "until") words >> into.until;
    while (words >> word) into.shown.insert(word);
  }

  fs::path path_;
  bool isManual_;
  int line_ = 0;
  std::string target_;
};

// As one text each, so that a failure shows a diff.
void expectLines(const std::vector<std::string>& expected, const std::vector<std::string>& actual) {
  std::string wanted, got;
  for (const std::string& line : expected) wanted += line + '\n';
  for (std::size_t i = 0; i < actual.size(); ++i) {
    const bool abridged = i < expected.size() && expected[i].ends_with("...") &&
                          actual[i].starts_with(expected[i].substr(0, expected[i].size() - 3));
    got += (abridged ? expected[i] : actual[i]) + '\n';
  }
  EXPECT_TRUE(wanted == got) << "expected:\n" << wanted << "got:\n" << got.substr(0, 3000);
}

class ScoreTest : public testing::Test {
 public:
  explicit ScoreTest(std::vector<Case> cases) : cases_(std::move(cases)) {}

  void TestBody() override {
    for (const Case& one : cases_) {
      const testing::ScopedTrace trace(one.file.c_str(), one.line, one.title);
      run(one);
    }
  }

 private:
  static void run(const Case& one) {
    Stage stage;
    stage.files = one.files;
    const std::vector<Diagnostic> diagnostics = stage.load(one.files.at("score.asco"));
    std::vector<std::string> said;
    for (const Diagnostic& diagnostic : diagnostics) {
      const Place& place = diagnostic.place;
      said.push_back(fmt::format("{}{}:{} {}: {}", place.file == "score.asco" ? "" : place.file + ":",
                                 place.line, place.column, hasErrors({diagnostic}) ? "error" : "warning",
                                 diagnostic.text));
    }
    expectLines(one.diagnostics, said);
    if (hasErrors(diagnostics)) return;
    ASSERT_TRUE(one.onlyLoads || !one.expected.empty() || !one.diagnostics.empty())
        << "this case expects nothing";

    stage.engine.command({}, one.steps.empty() ? "play" : "start");
    for (const std::string& step : one.steps) ASSERT_TRUE(stage.perform(step)) << step;
    stage.runTo(one.until);
    expectLines(one.expected, one.onlyLoads ? stage.lines({"error"}) : stage.lines(one.shown));
  }

  std::vector<Case> cases_;
};

bool registerFolder(const char* suite, const fs::path& folder) {
  if (!fs::exists(folder)) return false;
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder)) {
    if (entry.path().extension() != ".asco" && entry.path().extension() != ".md") continue;
    const std::vector<Case> cases = CaseReader(entry.path()).cases;
    std::string name = fs::relative(entry.path(), folder).replace_extension();
    std::replace_if(
        name.begin(), name.end(), [](char c) { return !std::isalnum(c); }, '_');
    if (cases.empty()) continue;
    testing::RegisterTest(suite, name.c_str(), nullptr, nullptr, entry.path().c_str(), 1,
                          [cases]() -> testing::Test* { return new ScoreTest(cases); });
  }
  return true;
}

const bool scoresRegistered = registerFolder("Scores", COLLA_SOURCE_DIR "/tests/engine/scores");
const bool manualRegistered = registerFolder("Manual", COLLA_SOURCE_DIR "/docs");

TEST(ScoreFiles, AreFound) { EXPECT_TRUE(scoresRegistered && manualRegistered); }

}  // namespace
}  // namespace colla::engine::test
