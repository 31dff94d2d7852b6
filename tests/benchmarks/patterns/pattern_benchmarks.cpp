// What one update costs a pattern that has many attempts alive.
#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <stdexcept>

#include "engine/engine.hpp"

namespace colla::engine {
namespace {

struct QuietHost final : Host {
  void emit(Record&& record) override {
    if (const auto* error = std::get_if<record::Error>(&record.body)) throw std::logic_error(error->text);
  }
  FileContent readFile(const std::string& /*path*/) override { return {}; }
};

// $X rises a thousand times a second, and each update begins an attempt that lives for {0} ms. So each
// update tests every attempt, begins one and ends one.
void update(benchmark::State& state, const char* steps) {
  const std::string score = "@pattern_def pattern::P { @local $x, $y\n" +
                            fmt::format(fmt::runtime(steps), state.range(0)) +
                            "}\nwhenever pattern::P { found $x }";
  Loaded loaded = loadScore("benchmark.asco", [&score](const std::string&) {
    return FileContent{score, {}};
  });
  if (!loaded.program) throw std::logic_error(toText(loaded.diagnostics.at(0)));
  QuietHost host;
  Engine engine(host);
  engine.load({}, std::move(loaded.program));
  engine.command({}, "start");

  std::int64_t count = 0;
  const auto rise = [&] {
    ++count;
    engine.setVariable(Seconds(static_cast<double>(count) / 1000), "$X", Datum{count});
  };
  while (count < state.range(0)) rise();
  for ([[maybe_unused]] auto turn : state) rise();
}

BENCHMARK_CAPTURE(update, events, "Event $X value $x\n Before [{0} ms] Event $X value $y where $y < $x")
    ->Arg(50)
    ->Arg(1000)
    ->Unit(benchmark::kMicrosecond);
BENCHMARK_CAPTURE(update, states, "State $X start $x stop $y during [{0} ms] where $X > [1#]:$X")
    ->Arg(50)
    ->Arg(1000)
    ->Unit(benchmark::kMicrosecond);
// The worst case: each attempt also forks at each update, and the fork dies at the next.
BENCHMARK_CAPTURE(update, forks,
                  "Event $X value $x\n Before [{0} ms] Event $X value $y\n Event $X where $y < $x")
    ->Arg(50)
    ->Arg(1000)
    ->Unit(benchmark::kMicrosecond);

}  // namespace
}  // namespace colla::engine
