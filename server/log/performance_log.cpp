#include "server/log/performance_log.hpp"

#include <csignal>
#include <random>
#include <set>
#include <utility>

#include "server/log/run_boundaries.hpp"
#include "server/log/writer.hpp"

namespace colla::server::log {
namespace {

namespace record = engine::record;

// Memory on the way to the writer. Past the first records are dropped, and past the second inputs too. The
// first holds the most that one instant can make.
constexpr std::size_t roomForRecords = 96 << 20;
constexpr std::size_t roomForInputs = 128 << 20;

std::string newId(std::mt19937_64& random) {
  // With a letter first, no spreadsheet or shell script takes it for a number.
  constexpr std::size_t digits = 10;
  std::string id(1, idAlphabet[digits + random() % (idAlphabet.size() - digits)]);
  while (id.size() < idLength) id += idAlphabet[random() % idAlphabet.size()];
  return id;
}

std::mt19937_64 seededAtRandom() {
  std::random_device device;
  std::seed_seq seeds{device(), device(), device(), device()};
  return std::mt19937_64(seeds);
}

std::size_t weigh(const engine::Record& made) {
  std::size_t total = sizeof(ItemEncoder::Entry);
  std::visit(
      [&total](const auto& body) {
        if constexpr (requires { body.args; }) {
          for (const engine::Datum& arg : body.args) total += log::weigh(arg);
        }
        if constexpr (requires { body.series; }) {
          for (const auto& series : body.series)
            total += (series.x.size() + series.y.size()) * sizeof(double);
        }
        if constexpr (requires { body.text; }) total += body.text.size();
        if constexpr (requires { body.to; }) total += body.to.size();
        if constexpr (requires { body.command; }) total += body.command.size();
      },
      made.body);
  return total;
}

}  // namespace

// The engine's side: it tells where runs begin and end, and drops what the queue has no room for.
class PerformanceLog::Tap {
 public:
  using Batch = Writer::Batch;

  Tap(Writer& writer, const std::mt19937_64& random) : writer_(writer), random_(random) {}

  void add(LoggedInput&& told) {
    if (auto* load = std::get_if<input::Load>(&told.input)) markOrigin(*load);
    if (hasRoom(roomForInputs)) {
      const std::size_t bytes = log::weigh(told.input);
      return put(std::move(told), bytes);
    }
    // Later performances could do nothing without their score, so it only waits.
    if (const auto* load = std::get_if<input::Load>(&told.input); load != nullptr && !load->alias) {
      lateLoad_ = std::move(told);
    }
    ++loss_.inputs;
    writer_.countLoss();
  }

  void add(engine::Record&& made, bool byInput) {
    const RunBoundaries::Edges edges = runs_.take(made);
    const Seconds time = made.time;
    if (const auto* change = std::get_if<record::TransportChange>(&made.body)) {
      if (change->state != engine::Transport::paused) playing_ = change->state == engine::Transport::playing;
    } else if (const auto* request = std::get_if<record::LoadScore>(&made.body)) {
      if (request->evaluated) askedFromOutside_.insert(request->alias);
    } else if (const auto* listener = std::get_if<record::ListenerSetting>(&made.body)) {
      const engine::Datum value =
          listener->args.size() == 1 ? listener->args[0] : engine::Datum{listener->args};
      setting(listener->name, toText(value));
    }
    if (edges.endsBefore) end(time);
    if (edges.begins) begin(made.runStart, byInput);
    if (open_ && isTraced(made)) {
      if (hasRoom(roomForRecords) || edges.endsAfter) {
        const std::size_t bytes = weigh(made);
        put(std::move(made), bytes);
      } else {
        ++loss_.records;
        writer_.countLoss();
      }
    }
    if (edges.endsAfter) end(time);
  }

  void setting(std::string name, std::string value) {
    if (hasRoom(roomForInputs)) put(ItemEncoder::Setting{std::move(name), std::move(value)});
  }

  void flush() {
    if (batch_) writer_.push(std::move(batch_), std::exchange(urgent_, false));
  }

 private:
  // A resumed score is trusted no further than it was: a client may have asked for it, or for its asker.
  void markOrigin(input::Load& load) {
    if (askedFromOutside_.erase(load.alias) > 0 || (load.alias && fromNetwork_)) load.fromNetwork = true;
    if (!load.alias || load.fromNetwork) fromNetwork_ = load.fromNetwork;
  }

  bool hasRoom(std::size_t limit) const { return writer_.queued() + (batch_ ? batch_->bytes : 0) < limit; }

  void put(ItemEncoder::Entry&& entry, std::size_t bytes = sizeof(ItemEncoder::Entry)) {
    if (!batch_) batch_ = std::make_unique<Batch>();
    if (loss_.records + loss_.inputs > 0) {
      batch_->entries.emplace_back(std::exchange(loss_, {}));
      if (lateLoad_) batch_->entries.emplace_back(*std::exchange(lateLoad_, std::nullopt));
    }
    batch_->entries.push_back(std::move(entry));
    batch_->bytes += bytes;
    // The writer can begin on a long instant, and no vector grows so large that moving it delays a cue.
    if (batch_->entries.size() >= batchEntries) flush();
  }

  void begin(Seconds origin, bool byInput) {
    ++number_;
    open_ = hasRoom(roomForInputs);
    if (!open_) return writer_.countLoss();
    const std::string id = newId(random_);
    if (writer_.recorder) writer_.recorder->begin(id, origin);
    put(ItemEncoder::Begin{id, number_, origin, wallTime(), playing_, byInput});
    urgent_ = true;
  }

  void end(Seconds time) {
    if (!std::exchange(open_, false)) return;
    if (writer_.recorder) writer_.recorder->end();
    put(ItemEncoder::End{time});
    urgent_ = true;
  }

  static constexpr std::size_t batchEntries = 512;

  Writer& writer_;
  std::mt19937_64 random_;
  RunBoundaries runs_;
  std::uint64_t number_ = 0;
  bool open_ = false;  // a run is on, and is being logged
  bool playing_ = false;
  std::unique_ptr<Batch> batch_;
  bool urgent_ = false;
  ItemEncoder::Loss loss_;
  std::optional<LoggedInput> lateLoad_;
  std::set<std::optional<std::string>> askedFromOutside_;  // the aliases of loads still to come
  bool fromNetwork_ = false;
};

PerformanceLog::PerformanceLog(const Options& options, Alarm alarm) {
  if (options.log.disabled) return;
  // Or a limit on the size of files would end the program, where it should only fail a write.
  std::signal(SIGXFSZ, SIG_IGN);
  std::mt19937_64 random = seededAtRandom();
  writer_ = std::make_unique<Writer>(options, std::move(alarm), newId(random));
  tap_ = std::make_unique<Tap>(*writer_, random);
}

PerformanceLog::~PerformanceLog() = default;

void PerformanceLog::start() {
  if (writer_) writer_->start();
}

void PerformanceLog::stop() {
  if (writer_) writer_->stop();
}

void PerformanceLog::add(LoggedInput&& told) {
  if (tap_) tap_->add(std::move(told));
}

void PerformanceLog::add(engine::Record&& record, bool byInput) {
  if (tap_) tap_->add(std::move(record), byInput);
}

void PerformanceLog::setting(std::string name, std::string value) {
  if (tap_) tap_->setting(std::move(name), std::move(value));
}

void PerformanceLog::flush() {
  if (tap_) tap_->flush();
}

void PerformanceLog::hear(Seconds start, std::span<const float> samples, double rate) {
  if (writer_ && writer_->recorder) writer_->recorder->hear(start, samples, rate);
}

void PerformanceLog::setServerName(const std::string& name) {
  if (!writer_) return;
  writer_->withShared([&](Writer::Shared& shared) {
    shared.serverName = name;
    if (shared.onListChange) shared.onListChange();
  });
}

std::string PerformanceLog::serverName() const {
  return writer_ ? writer_->withShared([](Writer::Shared& shared) { return shared.serverName; }) : "";
}

std::string PerformanceLog::current() const {
  return writer_ ? writer_->withShared([](Writer::Shared& shared) { return shared.current; }) : "";
}

void PerformanceLog::onListChange(Task task) {
  if (writer_) writer_->withShared([&](Writer::Shared& shared) { shared.onListChange = std::move(task); });
}

void PerformanceLog::settle(Seconds patience) {
  if (writer_) writer_->settle(patience);
}

}  // namespace colla::server::log
