// What a large scenario costs to load, to cross and to go through.
#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <stdexcept>

#include "engine/engine.hpp"

namespace colla::engine {
namespace {

struct CountingHost final : Host {
  void emit(Record&& record) override {
    if (const auto* error = std::get_if<record::Error>(&record.body)) throw std::logic_error(error->text);
    if (std::holds_alternative<record::Message>(record.body)) ++messages;
  }
  FileContent readFile(const std::string& /*path*/) override { return {}; }

  std::int64_t messages = 0;
};

ProgramPtr compile(const std::string& body) {
  Loaded loaded = loadScore("benchmark.asco", [&body](const std::string&) {
    return FileContent{"@scenario_def ::show() {\n" + body + "}\n::show()\n", {}};
  });
  if (!loaded.program) throw std::logic_error(toText(loaded.diagnostics.at(0)));
  return std::move(loaded.program);
}

// Each box follows the one before and the one before that, and has a trigger. One deadline bounds the whole.
std::string chain(std::int64_t boxes) {
  std::string text;
  for (std::int64_t i = 0; i < boxes; ++i) {
    text += fmt::format("box b{} [1s] {{ lamp 1 }} ending {{ lamp 0 }}\n", i);
    if (i > 0) text += fmt::format("b{0}.end -> b{1}.start [1s .. 2s]\ntrigger b{1}.start ($go)\n", i - 1, i);
    if (i > 1) text += fmt::format("b{}.end -> b{}.start [2s .. 4500ms]\n", i - 2, i);
  }
  return text + fmt::format("start -> b{}.end [0s .. {}s]\n", boxes - 1, boxes * 5 / 2);
}

void load(benchmark::State& state) {
  const std::string text = chain(state.range(0));
  for ([[maybe_unused]] auto turn : state) benchmark::DoNotOptimize(compile(text));
}

// Whole runs, with their starts. Each crossing sends one message.
void crossing(benchmark::State& state) {
  CountingHost host;
  Engine engine(host);
  engine.load({}, compile(chain(state.range(0))));
  Seconds now{};
  for ([[maybe_unused]] auto turn : state) {
    engine.command(now, "start");
    engine.advanceTo(now += Seconds(3.0 * static_cast<double>(state.range(0))));
  }
  state.counters["each"] = {static_cast<double>(host.messages),
                            benchmark::Counter::kIsRate | benchmark::Counter::kInvert};
}

// An hour of ten-second fades with a grain of 20 ms, on several lamps at once and out of step.
void goAcrossAnHour(benchmark::State& state) {
  std::string text;
  for (std::int64_t lamp = 0; lamp < state.range(0); ++lamp) {
    for (int i = 0; i < 360; ++i) {
      text += fmt::format(
          "box b{0}_{1} [10s] {{ curve @grain := 20ms, @action := {{ lamp{0} $x{0} }} {{ $x{0} {{ {{0}} 10s "
          "{{1}} }} }} }}\n"
          "start -> b{0}_{1}.start [{2}s]\n",
          lamp, i, 10 * i + lamp);
    }
  }
  CountingHost host;
  Engine engine(host);
  engine.load({}, compile(text));
  for ([[maybe_unused]] auto turn : state) {
    engine.command({}, "start");
    host.messages = 0;
    engine.command({}, "scenario_goto", {{"show"}, {3599.5}});
    if (host.messages != state.range(0)) throw std::logic_error("not one message for each lamp");
  }
}

BENCHMARK(load)->Arg(100)->Arg(10'000)->Unit(benchmark::kMillisecond);
BENCHMARK(crossing)->Arg(100)->Arg(10'000)->Unit(benchmark::kMillisecond);
BENCHMARK(goAcrossAnHour)->Arg(1)->Arg(8)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace colla::engine
