// The log's speed, its readers' memory, and what it does to cues.
//
//   log_benchmark [size [RECORDS] | lateness [SECONDS]]
#include <fcntl.h>
#include <fmt/format.h>
#include <sys/resource.h>
#include <sys/wait.h>

#include <algorithm>
#include <atomic>
#include <cstdio>
#include <functional>

#include "server/live/services.hpp"
#include "server/log/logged_engine.hpp"
#include "server/log/performance_log.hpp"
#include "server/log/store/store.hpp"
#include "tests/server/local_socket.hpp"
#include "tests/server/scratch.hpp"

namespace {

using namespace colla;
using namespace colla::server;
using test::Scratch;

constexpr int burst = 50;  // messages a millisecond, in the flood

std::string messages(int count) {
  std::string text;
  for (int i = 0; i < count; ++i) text += fmt::format("  lamp{} $NOW {} red\n", i, i);
  return text;
}

engine::ProgramPtr compile(const std::string& text) {
  return engine::loadScore("piece.asco",
                           [&](const std::string&) {
                             return engine::FileContent{text, {}};
                           })
      .program;
}

struct Cost {
  double wall = 0;
  double processor = 0;
  double peakMegabytes = 0;
};

// In a process of its own, so that this one stays small and adds nothing to the next one's peak.
Cost apart(const std::function<void()>& work) {
  std::fflush(stdout);
  const Seconds start = serverTime();
  const pid_t child = fork();
  if (child == 0) {
    work();
    std::fflush(stdout);
    _exit(EXIT_SUCCESS);
  }
  int status = 0;
  rusage usage{};
  if (child < 0 || wait4(child, &status, 0, &usage) != child || status != 0) {
    throw std::runtime_error("a step of the benchmark failed");
  }
  const auto seconds = [](const timeval& time) { return time.tv_sec + time.tv_usec / 1e6; };
  return {(serverTime() - start).count(), seconds(usage.ru_utime) + seconds(usage.ru_stime),
          usage.ru_maxrss * 1024 / 1e6};
}

Cost runColla(std::vector<std::string> words, const Scratch& folder) {
  words.insert(words.begin(), COLLA_PROGRAM);
  words.insert(words.end(), {"--data-dir", folder.path()});
  return apart([&] {
    std::vector<char*> argv(words.size() + 1);
    std::transform(words.begin(), words.end(), argv.begin(), [](std::string& word) { return word.data(); });
    dup2(open("/dev/null", O_WRONLY), STDOUT_FILENO);
    execv(argv[0], argv.data());
    _exit(EXIT_FAILURE);
  });
}

class Nowhere : public log::World {
  void take(const engine::Record&) override {}
  engine::FileContent readFile(const std::string&) override { return {}; }
};

// A tenth of the records in runs of 1,000, and the rest in one last run, as fast as the writer takes them.
void fill(const Scratch& folder, std::int64_t records) {
  Nowhere world;
  log::PerformanceLog log({.dataFolder = folder.path()}, [](const std::string&, const std::string& text) {
    if (!text.empty()) fmt::print("alarm: {}\n", text);
  });
  log.start();
  log::LoggedEngine driver(world, {}, &log);
  engine::ProgramPtr program = compile("loop 0.001s {\n" + messages(burst) + "}\n");
  const log::Input load = log::textOf(*program);
  driver.tell(load, {}, std::move(program));
  std::int64_t instants = 0;
  const auto run = [&](std::int64_t count) {
    driver.tell(log::input::Command{"play", {}});
    const Seconds end = driver.now() + Seconds((static_cast<double>(count) / burst - 0.5) / 1000);
    while (driver.advance(end)) {
      log.flush();
      if (++instants % 1000 == 0) log.settle(Seconds(60));
    }
    driver.tell(log::input::Command{"stop", {}});
    log.flush();
  };
  for (std::int64_t done = 0; done < records / 10; done += 1000) run(1000);
  run(records - records / 10);
  log.stop();
}

struct Totals {
  std::uint64_t performances = 0;
  std::uint64_t messages = 0;
  std::uint64_t lost = 0;
};

Totals totalsOf(const Scratch& folder) {
  log::Store store(folder.path(), log::Store::Mode::existing);
  Totals totals;
  for (const log::Performance& performance : store.list({.limit = 1'000'000})) {
    totals = {totals.performances + 1, totals.messages + performance.messages,
              totals.lost + performance.lost};
  }
  return totals;
}

void measureSize(std::int64_t records) {
  const Scratch folder;
  const Cost writing = apart([&] { fill(folder, records); });
  apart([&] {
    const Totals totals = totalsOf(folder);
    const auto count = static_cast<double>(totals.messages);
    fmt::print("\n{} messages in {} performances, {} lost, {:.0f} bytes each\n", totals.messages,
               totals.performances, totals.lost, file_size(log::logFile(folder.path())) / count);
    fmt::print("{:.0f} a second by the wall, {:.0f} a second of processor time, the engine's included\n",
               count / writing.wall, count / writing.processor);
  });
  const auto print = [](const char* name, const Cost& cost) {
    fmt::print("  {:<16} {:7.2f} s wall {:7.2f} s processor {:7.1f} MB peak\n", name, cost.wall,
               cost.processor, cost.peakMegabytes);
  };
  print("logging", writing);
  print("list --json", runColla({"log", "list", "--json"}, folder));
  print("export --json", runColla({"log", "export", "last", "--json"}, folder));
  print("export --csv", runColla({"log", "export", "last", "--csv"}, folder));
  print("replay --json", runColla({"replay", "last", "--json"}, folder));
}

// From each cue's date to its OSC packet's arrival, with the server's own services and the real clock.
void measureRound(bool logging, bool flood, double seconds, std::vector<double>& lateness) {
  const Scratch folder;
  const test::LocalSocket peer;
  std::atomic<double> runStart = 0;
  std::vector<double> starts;
  {
    Services services({.dataFolder = folder.path(), .log = {.disabled = !logging}}, [&](const Batch& batch) {
      if (const auto* made = std::get_if<engine::Record>(&batch->back().body))
        runStart = made->runStart.count();
    });
    // The cue comes last in its instant, after all that the log costs there.
    const std::string score = fmt::format(
        "oscsend out 127.0.0.1 : {} \"/cue\"\n$cue := 0\nloop {} {{\n{}  out ($cue)\n  $cue += 1\n}}\n",
        peer.port(), flood ? "0.001s" : "0.005s", messages(flood ? burst : 1));
    const double period = flood ? 0.001 : 0.005;
    services.engine.load(std::make_shared<ScoreFiles>(ScoreFiles::uploaded("piece.asco", {}, folder.path())),
                         compile(score), {});
    services.engine.command("play", {}, "benchmark");
    for (double date = 0; date < seconds;) {
      const std::string packet = peer.receive();
      const double arrival = serverTime().count();
      date = osc::decode(packet).at(0).args.at(0).number().value_or(0) * period;
      starts.push_back(arrival - date);
    }
  }
  for (const double start : starts) lateness.push_back(start - runStart);
  if (logging && totalsOf(folder).lost > 0) fmt::print("the log lost records\n");
}

void measureLateness(double seconds) {
  // In turns, so that both meet the same weather.
  constexpr int rounds = 5;
  fmt::print("\nlateness of a cue, in ms      median    99%  99.9%\n");
  for (const bool flood : {false, true}) {
    std::vector<double> off;
    std::vector<double> on;
    for (int round = 0; round < rounds; ++round) {
      measureRound(false, flood, seconds / rounds, off);
      measureRound(true, flood, seconds / rounds, on);
    }
    for (std::vector<double>* all : {&off, &on}) {
      std::sort(all->begin(), all->end());
      const auto at = [all](double share) {
        return (*all)[static_cast<std::size_t>(share * all->size())] * 1000;
      };
      fmt::print("  {:>6} records/s, log {:<3} {:7.3f} {:6.3f} {:6.3f}\n", flood ? "51,000" : "400",
                 all == &on ? "on" : "off", at(0.5), at(0.99), at(0.999));
    }
  }
}

}  // namespace

int main(int argc, char** argv) try {
  const std::string part = argc > 1 ? argv[1] : "";
  if (!part.empty() && part != "size" && part != "lateness")
    throw std::runtime_error("give size or lateness");
  if (part != "lateness") {
    const std::int64_t records = argc > 2 ? std::stoll(argv[2]) : 10'000'000;
    measureSize(records / 100);
    measureSize(records);
  }
  if (part != "size") measureLateness(argc > 2 ? std::stod(argv[2]) : 20);
  return EXIT_SUCCESS;
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return EXIT_FAILURE;
}
