// The engine's speed and memory, with Lua 5.4 beside it for scale.
#include <benchmark/benchmark.h>
#include <fmt/format.h>
#include <malloc.h>

#include <cstdio>
#include <stdexcept>
#include <string>

#include "engine/engine.hpp"

namespace colla::engine {
namespace {

Loaded compile(const std::string& text) {
  Loaded loaded = loadScore("benchmark.asco", [&text](const std::string&) { return FileContent{text, {}}; });
  if (!loaded.program) throw std::logic_error(toText(loaded.diagnostics.at(0)));
  return loaded;
}

// Plays a score and throws its records away, unless one is an error.
class Player final : public Host {
 public:
  explicit Player(const std::string& score) {
    engine_.load({}, compile(score).program);
    engine_.command({}, "play");
  }

  void evaluate(const std::string& text) { engine_.evaluate(now_, text); }
  void runFor(double seconds) { engine_.advanceTo(now_ += Seconds(seconds)); }

  void emit(Record&& record) override {
    if (const auto* error = std::get_if<record::Error>(&record.body)) throw std::logic_error(error->text);
  }
  FileContent readFile(const std::string& /*path*/) override { return {}; }

 private:
  Engine engine_{*this};
  Seconds now_{};
};

void colla(benchmark::State& state, const char* definition, const char* call) {
  Player player(definition);
  for (auto turn : state) player.evaluate(fmt::format("_ := {}", call));
}

// The time is Lua's own count of processor time, without its start-up.
void lua(benchmark::State& state, const char* definition, const char* call) {
  const std::string command =
      fmt::format("lua5.4 -e '{} local start = os.clock() {} print(os.clock() - start)'", definition, call);
  for (auto turn : state) {
    FILE* output = popen(command.c_str(), "r");
    double seconds = 0;
    const bool answered = output && std::fscanf(output, "%lf", &seconds) == 1;
    if (output) pclose(output);
    if (!answered) return state.SkipWithError("lua5.4 did not run");
    state.SetIterationTime(seconds);
  }
}

BENCHMARK_CAPTURE(colla, fib30,
                  "@fun_def fib($n) { if ($n < 2) { $n } else { @fib($n - 1) + @fib($n - 2) } }", "@fib(30)")
    ->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(lua, fib30,
                  "local function fib(n) if n < 2 then return n else return fib(n - 1) + fib(n - 2) end end",
                  "fib(30)")
    ->UseManualTime()
    ->Unit(benchmark::kMillisecond);

BENCHMARK_CAPTURE(colla, append, R"(@fun_def fill($n) {
  @local $t := [], $i := 0
  loop { $t.push_back($i * 2)
         $i += 1 } until ($i == $n) })",
                  "@fill(1000000)")
    ->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(lua, append, "local function fill(n) local t = {} for i = 1, n do t[i] = i * 2 end end",
                  "fill(1000000)")
    ->UseManualTime()
    ->Unit(benchmark::kMillisecond);

BENCHMARK_CAPTURE(colla, overwrite, R"(@fun_def fill($n) {
  @local $t := [0 | ($n)]
  loop { forall $i in $n { $t[$i] := $i * 2 } } during [1000#] })",
                  "@fill(1000)")
    ->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(
    lua, overwrite,
    "local function fill(n) local t = {} for _ = 1, 1000 do for i = 1, n do t[i] = i * 2 end end end",
    "fill(1000)")
    ->UseManualTime()
    ->Unit(benchmark::kMillisecond);

// A message each millisecond, with `background` running as many times as the argument says.
void timedActions(benchmark::State& state, const char* background) {
  constexpr int perTurn = 10'000;
  Player player(fmt::format("loop 1 ms {{ tick 1 }}\n@proc_def ::idle($i) {{ {} }}", background));
  for (int started = 0; started < state.range(0); started += 100)
    player.evaluate("forall $i in 100 { ::idle($i) }");
  for (auto turn : state) player.runFor(perTurn / 1000.0);
  state.SetItemsProcessed(state.iterations() * perTurn);
}

BENCHMARK_CAPTURE(timedActions, alone, "")->Arg(0);
BENCHMARK_CAPTURE(timedActions, idleWhenevers, "whenever ($x > $i) { never }")->Arg(100)->Arg(100'000);
BENCHMARK_CAPTURE(timedActions, pendingDelays, "(1e7 + @random()) s never")->Arg(100)->Arg(100'000);

void load(benchmark::State& state) {
  std::string score;
  for (int i = 0; std::ssize(score) < state.range(0) << 20; ++i) {
    score += fmt::format(
        "CHORD (C4 E4 G4) 1/2 bar{0}\n"
        "  group @tight {{\n    1/4 synth {0} 100 0.5\n    synth {0} ($gain * 2) 250\n  }}\n"
        "NOTE 6400 1/4\n  $count := $count + 1\nNOTE F#4 1/4\n",
        i);
  }
  for (auto turn : state) {
    Loaded loaded = compile(score);
    state.PauseTiming();
    loaded = {};
    state.ResumeTiming();
  }
}

BENCHMARK(load)->ArgName("MB")->Arg(1)->Arg(10)->Unit(benchmark::kMillisecond);

// Each call leaves a tab and a map that hold each other, and calls the next.
void millionCalls(benchmark::State& state) {
  Player player(R"(@proc_def ::step() {
    @local $t := [0]
    $t[0] := map { ("back", $t) }
    1 ms ::step() }
  ::step())");
  const auto heapKilobytes = [] { return static_cast<double>(mallinfo2().uordblks) / 1024; };
  player.runFor(10);
  const double before = heapKilobytes();
  for (auto turn : state) player.runFor(1000);
  state.counters["heap_growth_kB"] = heapKilobytes() - before;
}

BENCHMARK(millionCalls)->Iterations(1)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace colla::engine
