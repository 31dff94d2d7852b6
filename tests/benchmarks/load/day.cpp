// An installation's day in virtual time, through the server's own engine, stream, hub and sessions.
#include <fmt/format.h>

#include <deque>

#include "engine/engine.hpp"
#include "server/io/osc/score_sockets.hpp"
#include "server/live/stream_writer.hpp"
#include "server/support/metrics.hpp"
#include "server/web/sessions/routes.hpp"
#include "server/web/sessions/session.hpp"
#include "tests/benchmarks/load/load.hpp"

namespace colla::test::load {
namespace {

using engine::Seconds;

constexpr int events = 1200;  // ten minutes, after which the piece starts again
constexpr Seconds eventTime{0.5};
constexpr std::size_t clients = 4;

std::string installation(int port) {
  std::string score = fmt::format(R"(BPM 120
@proc_def ::swell($level) {{
  @local $notes := [$level, map{{("at", $NOW)}}]
  curve @grain := 50 ms @action := {{ fader $x }} {{ $x {{ {{ 0 }} 1 {{ $level }} }} }}
}}
oscsend out : {} "/out"
$n := 0
loop 20 ms {{ $n := $n + 1 }}
loop 40 ms {{ lamp $n }}
whenever ($n % 500 == 0) {{ out $n }}
)",
                                  port);
  for (int event = 0; event < events; ++event)
    score += fmt::format("NOTE {} 1\n ::swell({})\n", 60 + event % 12, event);
  return score;
}

double ownMetric(const std::string& name) {
  const std::string text = server::metrics::print();
  return std::stod(text.substr(text.find("\n" + name + " ") + name.size() + 2));
}

class Day : private engine::Host {
 public:
  explicit Day(server::Strand& strand) : strand_(strand) {
    engine::Loaded loaded = engine::loadScore("day.asco", [this](const std::string&) {
      return engine::FileContent{installation(peer_.port()), {}};
    });
    if (!loaded.program) throw std::runtime_error("the day's score: " + loaded.diagnostics.at(0).text);
    engine_.load(time_, std::move(loaded.program));
    stream_.add(time_, engine_.score());
  }

  void playOnce() {
    engine_.command(time_, "start");
    for (int event = 0; event < events; ++event) {
      if (event % 120 == 0) replaceAClient();
      engine_.detect(time_, {.index = static_cast<std::size_t>(event), .onset = time_});
      engine_.advanceTo(time_ += eventTime);
      stream_.flush();
      // The newest never reads.
      for (std::size_t index = 0; index + 1 < sessions_.size(); ++index) {
        while (sessions_[index]->takeSplitFrame()) ++delivered;
      }
    }
    if (broadcaster_.counters().errors > 0) throw std::runtime_error("the day's score has errors");
  }

  double delivered = 0;

 private:
  void emit(engine::Record&& record) override {
    channels_.take(record);
    stream_.add(std::move(record));
  }
  engine::FileContent readFile(const std::string& /*path*/) override { return {}; }

  void replaceAClient() {
    if (sessions_.size() == clients) {
      sessions_.front()->close();
      sessions_.pop_front();
    }
    const server::web::Interests interests{
        {v1::TOPIC_STATUS, v1::TOPIC_SCORE, v1::TOPIC_POSITION, v1::TOPIC_TRACE}, {"$n"}};
    const auto session = std::make_shared<server::web::Session>(
        server::web::Context{routes_, broadcaster_, strand_}, server::codec::Encoding::binary, "day");
    session->open([] {});
    broadcaster_.hold(interests.variables);
    session->subscribe(interests);
    sessions_.push_back(session);
  }

  server::Strand& strand_;
  const LocalSocket peer_;
  server::osc::ScoreSockets channels_{{.host = "127.0.0.1"}, strand_, [](const engine::Record::Body&) {}, {}};
  server::web::Routes routes_;
  server::web::TopicBroadcaster broadcaster_{
      [this](const std::string& name, bool watched) { engine_.watch(name, watched); }};
  server::StreamWriter stream_{[this](const server::Batch& batch) { broadcaster_.read(*batch); },
                               server::limits::recordBacklog};
  engine::Engine engine_{*this};
  std::deque<std::shared_ptr<server::web::Session>> sessions_;
  Seconds time_{};
};

}  // namespace

void measureDay(const Settings& settings) {
  server::Strand strand("day");
  strand.await([&] {
    Day day(strand);
    const auto playHours = [&day](int hours) {
      for (int round = 0; round < 6 * hours; ++round) day.playOnce();
      return std::pair(ownMetric("process_resident_memory_bytes") / 1e6, ownMetric("process_open_fds"));
    };
    const auto before = playHours(1);
    const auto after = playHours(settings.hours);
    const std::string name = fmt::format("{} virtual hours: ", settings.hours);
    report(name + "updates delivered", day.delivered / 1e6, "million");
    report(name + "growth of memory", after.first - before.first, "MB", "flat",
           after.first - before.first < 2);
    report(name + "growth of descriptors", after.second - before.second, "", "flat",
           after.second <= before.second);
  });
}

}  // namespace colla::test::load
