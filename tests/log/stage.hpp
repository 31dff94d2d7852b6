// An engine and its log in virtual time, driven as the server drives them.
#pragma once

#include <gtest/gtest.h>

#include <map>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "server/log/logged_engine.hpp"
#include "server/log/performance_log.hpp"
#include "server/log/records.hpp"
#include "server/log/replay/replay.hpp"
#include "tests/server/scratch.hpp"

namespace colla::test {

namespace log = server::log;
namespace input = log::input;
using engine::Seconds;
using log::Performance;
using log::Store;
using Lines = std::vector<std::string>;

class Stage : private log::World {
 public:
  explicit Stage(const std::string& dataFolder, const server::LogOptions& options = {},
                 std::uint64_t seed = 1)
      : log({.dataFolder = dataFolder, .log = options, .seed = seed},
            [this](const std::string& key, const std::string& text) {
              const std::lock_guard lock(mutex_);
              // This one ends by the clock.
              if (key != "log-loss" || !text.empty()) alarms_[key] = text;
            }),
        loggedEngine(*this, {.seed = seed}, &log) {
    log.start();
  }
  ~Stage() override { log.stop(); }

  void load(const std::string& text, const std::optional<std::string>& alias = {}) {
    const std::string name = alias.value_or("piece") + ".asco";
    engine::Loaded loaded = engine::loadScore(name, [&](const std::string& path) {
      return path == name ? engine::FileContent{text, {}} : readFile(path);
    });
    if (!loaded.program) throw std::runtime_error(toText(loaded.diagnostics.at(0)));
    input::Load given = log::textOf(*loaded.program);
    given.alias = alias;
    loggedEngine.tell(given, {}, std::move(loaded.program));
    log.flush();
  }
  void tell(const log::Input& given) {
    loggedEngine.tell(given, "test");
    log.flush();
  }
  void command(const std::string& name, const std::vector<engine::Datum>& args = {}) {
    tell(input::Command{name, args});
  }
  void wait(double seconds) {
    const Seconds until = loggedEngine.now() + Seconds(seconds);
    while (loggedEngine.advance(until)) log.flush();
  }
  // A whole run, as written.
  void play(double seconds) {
    wait(1);
    command("play");
    wait(seconds);
    command("stop");
  }
  void settle() { log.settle(Seconds(60)); }

  std::string alarm(const std::string& key) {
    const std::lock_guard lock(mutex_);
    return alarms_[key];
  }

  std::map<std::string, std::string> files;
  // What the engine made, by when each run began, up to its stop.
  std::map<double, Lines> traces;

 private:
  void take(const engine::Record& made) override {
    if (made.runStart.count() == 0) return;
    Lines& trace = traces[made.runStart.count()];
    if (!isTraced(made)) return;
    if (trace.empty() || !trace.back().ends_with(R"("state":"stopped"})"))
      trace.push_back(toJson(made, made.runStart));
  }
  engine::FileContent readFile(const std::string& path) override {
    return files.contains(path) ? engine::FileContent{files[path], {}}
                                : engine::FileContent{{}, "no such file"};
  }

  std::mutex mutex_;
  std::map<std::string, std::string> alarms_;

 public:
  log::PerformanceLog log;
  log::LoggedEngine loggedEngine;
};

inline std::vector<Performance> listed(Store& store) {
  return store.list({.oldestFirst = true, .limit = 10'000});
}

inline Lines exported(Store& store, const std::string& id) {
  Lines lines;
  log::RecordReader reader(store, id);
  while (const auto made = reader.nextKnown()) lines.push_back(toJson(*made, {}));
  return lines;
}

struct Replay : log::Replayed {
  Lines lines;
  Lines messages;  // as "1.5 lamp [1]"
};

inline Replay replayed(Store& store, const Performance& performance, const log::ReplayPlan& plan = {}) {
  Replay result;
  const log::Replayed outcome = replay(store, performance, plan, [&](const engine::Record& made) {
    result.lines.push_back(toJson(made, made.runStart));
    const auto* message = std::get_if<engine::record::Message>(&made.body);
    if (message == nullptr) return;
    std::ostringstream time;
    time << std::round((made.time - made.runStart).count() * 1000) / 1000;
    std::string text = time.str() + " " + message->to + " ";
    engine::appendJson(text, {message->args});
    result.messages.push_back(text);
  });
  static_cast<log::Replayed&>(result) = outcome;
  return result;
}

inline log::Tidied tidyFully(Store& store, const server::Retention& retention = {},
                             double now = log::wallTime()) {
  log::Tidied tidied;
  do {
    tidied = store.tidy(retention, now);
  } while (tidied.more);
  return tidied;
}

}  // namespace colla::test
