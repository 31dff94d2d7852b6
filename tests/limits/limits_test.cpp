// Takes a score past each of the engine's limits, in a process with a cap on its memory and its processor
// time. The refusal must name the limit, and after one at run time the piece must go on.
#include "engine/limits.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>
#include <pthread.h>
#include <sys/resource.h>

#include <cstdio>
#include <cstdlib>
#include <functional>
#include <string>
#include <vector>

#include "engine/analysis/analysis.hpp"
#include "tests/engine/stage.hpp"

namespace colla::engine::test {
namespace {

#ifdef NDEBUG
constexpr rlim_t processorSeconds = 20;  // several times the slowest case, for a slow machine
#else
constexpr rlim_t processorSeconds = 300;
#endif
constexpr rlim_t addressBytes = rlim_t{2} << 30;

std::string times(const std::string& text, std::size_t count) {
  std::string all;
  all.reserve(text.size() * count);
  for (std::size_t i = 0; i < count; ++i) all += text;
  return all;
}

// `pattern` for 0 to count - 1, with that number for {0} and the next for {1}.
std::string numbered(const char* pattern, std::size_t count) {
  std::string all;
  for (std::size_t i = 0; i < count; ++i) all += fmt::format(fmt::runtime(pattern), i, i + 1);
  return all;
}

std::string nested(const std::string& open, const std::string& middle, const std::string& close,
                   std::size_t depth) {
  return times(open, depth) + middle + times(close, depth);
}

// Prints what the score is told, and then "went on" if its last cue comes.
void perform(const std::function<std::string()>& score, const limits::Budgets& budgets = {}) {
  Stage stage({.budgets = budgets});
  stage.files["self.asco"] = "@insert \"self.asco\"\n";
  const std::vector<Diagnostic> diagnostics = stage.load(score() + "\n20 s last cue\n");
  for (const Diagnostic& diagnostic : diagnostics)
    fmt::print(stderr, "{}: {:.200}\n", toText(diagnostic.place), diagnostic.text);
  if (hasErrors(diagnostics)) return;
  analyzeScore("score.asco", [&stage](const std::string& path) { return stage.readFile(path); });
  stage.engine.command({}, "play");
  stage.runTo(30);
  const std::vector<std::string> said = stage.lines({"error", "warning"});
  for (std::size_t i = 0; i < said.size() && i < 20; ++i) fmt::print(stderr, "{:.200}\n", said[i]);
  const std::vector<std::string> cues = stage.lines({"message"});
  if (!cues.empty() && cues.back().ends_with("last cue")) fmt::print(stderr, "went on\n");
}

// A process that passes a cap is killed, or dies of std::bad_alloc.
[[noreturn]] void underCaps(const std::function<void()>& work) {
  const auto cap = [](int resource, rlim_t most) {
    const rlimit limit{most, most};
    if (setrlimit(resource, &limit) != 0) std::_Exit(2);
  };
  cap(RLIMIT_CPU, processorSeconds);
  cap(RLIMIT_CORE, 0);
#ifndef COLLA_SANITIZED  // a sanitizer reserves terabytes
  cap(RLIMIT_AS, addressBytes);
#endif
  work();
  std::_Exit(0);
}

struct Excess {
  const char* name;
  std::function<std::string()> score;
  const char* outcome;  // a regular expression for what `perform` prints
  limits::Budgets budgets{};
};

void PrintTo(const Excess& excess, std::ostream* out) { *out << excess.name; }
std::string nameOf(const testing::TestParamInfo<Excess>& info) { return info.param.name; }
std::function<std::string()> text(const char* score) {
  return [score] { return score; };
}

// The whole reserve of steps takes seconds to use up.
constexpr limits::Budgets fewSteps{.instantSteps = 2'000'000};
constexpr std::size_t deep = 100'000;
constexpr const char* tooDeep = "score.asco:[0-9]+:[0-9]+: nested more than 250 deep";
constexpr const char* tooLong = "score.asco:[0-9]+:[0-9]+: more than 1000 operators";
constexpr const char* tooMuchMemory = "too much memory.*went on";

const Excess ofText[] = {
    {"FileSize", [] { return std::string(limits::fileBytes, ' '); }, "larger than 64 MB"},
    {"Brackets", [] { return "$x := " + nested("(", "1", ")", deep); }, tooDeep},
    {"Tabs", [] { return "$x := " + nested("[", "1", "]", deep); }, tooDeep},
    {"Maps", [] { return "$x := " + nested("MAP{ (1, ", "1", ") }", deep); }, tooDeep},
    {"Signs", [] { return "$x := " + times("!", deep) + "1"; }, tooDeep},
    {"Choices", [] { return "$x := " + times("1 ? 1 : ", deep) + "1"; }, tooDeep},
    {"Lambdas", [] { return "$x := " + nested("\\$a.(", "1", ")", deep); }, tooDeep},
    {"Groups", [] { return nested("group {\n", "cue\n", "}\n", deep); }, tooDeep},
    {"Handlers", [] { return nested("group @abort {\n", "cue\n", "} { }\n", deep); }, tooDeep},
    {"Blocks", [] { return "@fun_def f() " + nested("{ ", "1", " }", deep); }, tooDeep},
    {"Boxes", [] { return "@scenario_def ::s() " + nested("{ box b [1s] ", "{ }", "}", deep); }, tooDeep},
    {"Operators", [] { return "$x := 1" + times(" + 1", deep); }, tooLong},
    {"Calls", [] { return "$x := $f" + times("(1)", deep); }, tooLong},
    {"Members", [] { return "$x := $f" + times(".size()", deep); }, tooLong},
    {"Indices", [] { return "$x := $t" + times("[0" + times(",0", 90) + "]", 990); }, tooLong},
    {"ChainsAroundBlocks",
     [] { return "$x := " + nested("EXPR { $x := ", "1", " }" + times(" + 1", 990), 100); }, tooLong},
    {"MacroThatCallsItself", text("@macro_def m() { @m() }\n@m()"), "more than 64 deep"},
    {"FileThatInsertsItself", text("@insert \"self.asco\""), "inserts itself"},
    {"MacrosThatDouble",
     [] {
       return "@macro_def m0() { }\n" + numbered("@macro_def m{1}() {{ @m{0}() @m{0}() }}\n", 40) + "@m40()";
     },
     "2000000"},
    {"MacroArgumentsThatDouble",
     [] {
       return "@macro_def m0($a) { cue $a }\n" + numbered("@macro_def m{1}($a) {{ @m{0}($a $a) }}\n", 40) +
              "@m40(word)";
     },
     "128 MB"},
    {"Errors", [] { return times("NOTE what 1\n", deep); }, "too many errors"},
    {"Tracks", [] { return numbered("@track_def track::t{0} {{ a }}\n", 33); }, "at most 32 tracks"},
    {"History", text("@global 1000001:$x"), "at most 1000000 values"},
    {"Constants", [] { return times("BPM (@size([0 | (16000000)]) / 200000)\nNOTE C4 1\n", 1000); },
     "too long to compute"},
};

const Excess ofRuns[] = {
    {"Steps", text("@fun_def f() { loop { 0 } while (true) }\n$x := @f()"), "one instant can hold.*went on"},
    {"MessagesInAnInstant", text("forall $i in 16000000 { cue $i }"), "one instant can hold.*went on"},
    {"InstantsInASecond", text("loop 0.0000001 s { $x := 1 }"), "in real time.*went on", fewSteps},
    {"CurveWithNoGrain", text("curve @grain := 0.0000001 s { $x { {0} 20 s {1} } }"), "in real time.*went on",
     fewSteps},
    {"StepsInASecond", text("@fun_def f() { loop { 0 } during [200000#] }\nloop 1 ms { $x := @f() }"),
     "in real time.*went on", fewSteps},
    {"Recursion", text("@fun_def f($n) { [@f($n)] }\n$x := @f(0)"), "nested too deep.*went on"},
    {"RecursionThroughText", text("@proc_def ::p() { antescofo::playstring \"::p()\" }\n::p()"),
     "too deep.*went on"},
    {"ProcessesThatDouble", text("@proc_def ::p() { ::p()\n::p() }\n::p()"), "went on"},
    {"LiveActions", text("@proc_def ::p() { 1 ms ::p()\n::p()\n100 s cue }\n::p()"),
     "more than 1000000 actions"},
    {"Elements", text("$x := [0 | (16777217)]"), "more than 16777216 elements.*went on"},
    {"StringThatDoubles", text("$s := \"ab\"\nloop 1 ms { $s := $s + $s } during [40#]"),
     "more than 16777216 elements.*went on"},
    {"ValueDepth", text("forall $i in 200000 { $t := [$t] }\ncue $t"), "more than 100 deep.*went on"},
    {"LargeTabsThatPileUp", text("$t := []\nloop 100 ms { $t := [$t, @resize([], 1000000)] }"),
     tooMuchMemory},
    {"TabsThatGrowInPlace", text("loop 100 ms { $t := [$t, []]\n$u := @resize($t[1], 1000000) }"),
     tooMuchMemory},
    {"StringsThatPileUp",
     text("$s := \"ab\"\nforall $i in 21 { $s := $s + $s }\nloop 50 ms { $t := [$t, $s + \"c\"] }"),
     tooMuchMemory},
    {"HistoriesThatPileUp", text("@global 1000000:$h\nloop 100 ms { $h := @resize([], 1000000) }"),
     tooMuchMemory},
    {"LocalsThatPileUp",
     [] { return "loop 1 ms { group { @local $x" + numbered(", $v{0}", 3000) + "\n100 s cue } }"; },
     tooMuchMemory,
     {.heldBytes = 64 << 20}},
};

// What large scores do, and so what must stay inside the limits.
const Excess withinLimits[] = {
    {"ManyEvents", [] { return times("NOTE C4 0.00005\n  cue 1\n", deep); }, "^went on"},
    {"ManyElseIfs", [] { return times("if ($x) { } else ", 20'000) + "{ }"; }, "^went on"},
    {"LongSum", [] { return "$x := 1" + times(" + 1", 999 - 1); }, "^went on"},
    {"DeepGroups", [] { return nested("group {\n", "cue\n", "}\n", 240); }, "^went on"},
    {"ManyWaitingActions", text("forall $i in 300000 { 10 s $x := $i }"), "^went on"},
    {"LargestTab", text("$x := [0 | (16777216)]"), "^went on"},
    {"FineLoop", text("loop 0.01 ms { $x := $NOW } during [2 s]"), "^went on"},
    {"LargeCyclesAreFreed", text("loop 100 ms { $t := @resize([], 1000000)\n$t[0] := $t }"), "^went on"},
    {"LongChainOfTempi", text("@proc_def ::p() @tempo := 60 { 0.1 ms ::p() }\n::p()"), "^went on"},
    {"LongChainOfHandlers", text("@proc_def ::p() @abort { $x := 1 } { 0.1 ms ::p() }\n::p()\n9 s abort ::p"),
     "^went on"},
};

class Limits : public testing::TestWithParam<Excess> {};

TEST_P(Limits, HoldUnderCaps) {
  EXPECT_EXIT(underCaps([] { perform(GetParam().score, GetParam().budgets); }), testing::ExitedWithCode(0),
              GetParam().outcome);
}

INSTANTIATE_TEST_SUITE_P(OfText, Limits, testing::ValuesIn(ofText), nameOf);
INSTANTIATE_TEST_SUITE_P(OfRuns, Limits, testing::ValuesIn(ofRuns), nameOf);
INSTANTIATE_TEST_SUITE_P(NotReached, Limits, testing::ValuesIn(withinLimits), nameOf);

// glibc gives threads this much when the process's stack has no limit.
void recurseOnASmallStack() {
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, 2 << 20);
  const auto recurse = [](void* /*nothing*/) -> void* {
    perform(text("@proc_def ::p() { ::p() }\n::p()"));
    return nullptr;
  };
  pthread_t thread{};
  if (pthread_create(&thread, &attributes, recurse, nullptr) == 0) pthread_join(thread, nullptr);
}

TEST(Stack, IsMeasuredAndNotAssumed) {
  EXPECT_EXIT(underCaps(recurseOnASmallStack), testing::ExitedWithCode(0), "nested too deep.*went on");
}

}  // namespace
}  // namespace colla::engine::test
