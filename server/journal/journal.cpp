#include "server/journal/journal.hpp"

#include <fmt/core.h>

#include <atomic>
#include <csignal>
#include <future>
#include <map>
#include <mutex>
#include <random>
#include <set>
#include <utility>

#include "server/journal/keeper.hpp"
#include "server/journal/recorder.hpp"
#include "server/journal/runs.hpp"
#include "server/journal/scribe.hpp"
#include "server/journal/store/database.hpp"
#include "server/journal/store/presence.hpp"
#include "server/support/metrics.hpp"

namespace colla::server::journal {
namespace {

namespace record = engine::record;

// What a crash can take, against the number of rows and commits.
constexpr Seconds commitPeriod{0.4};
// Memory on the way to the writer. Past the first it is woken, past the second records are dropped, and
// past the third inputs too. The second holds the most that one instant can make.
constexpr std::size_t wakeBytes = 2 << 20;
constexpr std::size_t roomForRecords = 96 << 20;
constexpr std::size_t roomForInputs = 128 << 20;
// One transaction. A disk with little room can still take the first of a backlog.
constexpr std::size_t commitBytes = 2 << 20;
constexpr std::size_t backlogItems = 16;
// How long the alarm about a loss stays up after the last one.
constexpr Seconds lossAlarm{10};

metrics::Number queueBytes("log_queue_bytes", "Memory held by what is on its way to the log's writer.");
metrics::Number waitingItems("log_waiting_items", "Chunks that the log's disk has yet to take.");
metrics::Number lostTotal("log_lost_total", "Records and inputs that the log had no room for.");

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
  std::size_t total = sizeof(Scribe::Entry);
  std::visit(
      [&total](const auto& body) {
        if constexpr (requires { body.args; }) {
          for (const engine::Datum& arg : body.args) total += journal::weigh(arg);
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

// What one call of the engine gave.
struct Batch {
  std::vector<Scribe::Entry> entries;
  std::size_t bytes = 0;
  Batch* next = nullptr;
};

}  // namespace

// The writer's strand, and the queue that leads to it.
class Journal::Writer {
 public:
  Writer(const ServerOptions& options, Alarm alarm, const std::string& session)
      : dataFolder_(options.dataFolder),
        session_(session),
        alarm_(std::move(alarm)),
        scribe_({.session = session,
                 .seed = options.seed,
                 .allowSystem = options.allowSystem,
                 .version = options.log.version}),
        keeper_(dataFolder_, options.log.retention,
                [this](const std::string& text) { raise("log-upkeep", failing_ ? "" : text); }) {
    if (options.log.recordAudio) {
      recorder.emplace(recordingsFolder(dataFolder_), options.log.retention,
                       [this](const std::string& text) { raise("recording", text); });
    }
  }
  ~Writer() { stop(); }

  void start() {
    strand_.post([this] { tick(); });
    keeper_.start();
  }

  void stop() {
    if (std::exchange(stopped_, true)) return;
    if (recorder) recorder->stop();
    keeper_.stop();
    strand_.post([this] {
      timer_.cancel();
      drain();
      scribe_.close();
      commit();
      store_.reset();
      presence_ = Descriptor();
    });
    strand_.stop();
  }

  std::size_t queued() const { return queued_; }
  void countLoss() { ++dropped_; }

  // From the engine's strand. The queue is a stack that the writer takes whole, so it needs no lock.
  void push(std::unique_ptr<Batch> batch, bool urgent) {
    const std::size_t total = queued_ += batch->bytes;
    queueBytes.set(static_cast<std::int64_t>(total));
    Batch* const top = batch.release();
    top->next = stack_.load();
    while (!stack_.compare_exchange_weak(top->next, top)) {
    }
    if ((urgent || total > wakeBytes) && !woken_.exchange(true)) strand_.post([this] { write(); });
  }

  void settle(Seconds patience) {
    const auto written = std::make_shared<std::promise<void>>();
    const std::future<void> done = written->get_future();
    strand_.post([this, written] {
      write();
      written->set_value();
    });
    done.wait_for(patience);
  }

  // What other threads read and set.
  struct Shared {
    std::string serverName;
    std::string current;
    Task onListChange;
    std::map<std::string, std::string> alarms;
  };
  auto withShared(const auto& work) {
    const std::lock_guard lock(mutex_);
    return work(shared_);
  }

  std::optional<Recorder> recorder;

 private:
  void tick() {
    timer_.at(serverTime() + commitPeriod, [this] { tick(); });
    write();
  }

  void write() {
    woken_ = false;
    scribe_.setServer(withShared([](Shared& shared) { return shared.serverName; }));
    drain();
    scribe_.cut();
    commit();
    const std::uint64_t lost = dropped_ + scribe_.lost();
    if (lost > reported_) {
      lostTotal.add(static_cast<std::int64_t>(lost - std::exchange(reported_, lost)));
      lastLoss_ = serverTime();
      raise("log-loss", "the log cannot keep up, and is leaving records out");
    } else if (serverTime() - lastLoss_ > lossAlarm) {
      raise("log-loss", "");
    }
  }

  void drain() {
    std::vector<std::unique_ptr<Batch>> newestFirst;
    for (Batch* batch = stack_.exchange(nullptr); batch != nullptr; batch = batch->next) {
      newestFirst.emplace_back(batch);
    }
    for (; !newestFirst.empty(); newestFirst.pop_back()) {
      for (Scribe::Entry& entry : newestFirst.back()->entries) scribe_.take(std::move(entry));
      queued_ -= newestFirst.back()->bytes;
      // A long backlog is committed as it goes.
      if (!failing_ && scribe_.items().size() >= backlogItems) commit();
    }
    queueBytes.set(static_cast<std::int64_t>(queued_));
  }

  void commit() {
    if (std::error_code ignored; !aside_.empty() && !std::filesystem::exists(aside_, ignored)) {
      aside_.clear();
      raise("log-damaged", "");
    }
    try {
      try {
        store();
      } catch (const Damaged& damage) {
        store_.reset();
        presence_ = Descriptor();
        // Once: a disk that damages every new log would fill up with them.
        if (!aside_.empty()) throw;
        aside_ = setAside(dataFolder_);
        raise("log-damaged",
              fmt::format("{}. A new log was begun; move or delete the old one, which is now {}",
                          damage.what(), aside_.string()));
        store();
      }
      failing_ = false;
      raise("log", "");
    } catch (const Failure& failure) {
      store_.reset();
      failing_ = true;
      raise("log", std::string("performances are not being logged: ") + failure.what());
    }
    waitingItems.set(std::ssize(scribe_.items()));
  }

  void open() {
    store_.reset();
    presence_ = bePresent(dataFolder_, session_);
    store_.emplace(dataFolder_, Store::Mode::create);
    const std::string identity = store_->identity();
    if (!identity_.empty() && identity != identity_) scribe_.reopen();
    identity_ = identity;
    store_->recover();
  }

  void store() {
    if (!store_ || store_->hasMoved()) open();
    bool listed = false;
    while (!scribe_.items().empty()) {
      std::vector<Item> slice;
      std::size_t bytes = 0;
      for (auto item = scribe_.items().begin(); item != scribe_.items().end() && bytes < commitBytes;
           ++item) {
        slice.push_back(*item);
        bytes += sizeof(Item) + item->data.size();
        listed = listed || item->kind == Item::Kind::opening;
      }
      store_->append(slice);
      scribe_.drop(slice.size());
    }
    withShared([&](Shared& shared) {
      listed = std::exchange(shared.current, scribe_.current()) != shared.current || listed;
      if (listed && shared.onListChange) shared.onListChange();
    });
  }

  // From any of the log's threads.
  void raise(const std::string& key, const std::string& text) {
    withShared([&](Shared& shared) {
      if (std::exchange(shared.alarms[key], text) != text) alarm_(key, text);
    });
  }

  std::filesystem::path dataFolder_;
  std::string session_;
  Alarm alarm_;
  std::mutex mutex_;
  Shared shared_;
  bool stopped_ = false;

  std::atomic<Batch*> stack_ = nullptr;
  std::atomic<std::size_t> queued_ = 0;
  std::atomic<std::uint64_t> dropped_ = 0;
  std::atomic<bool> woken_ = false;
  std::atomic<bool> failing_ = false;

  // On the strand.
  Scribe scribe_;
  Descriptor presence_;
  std::optional<Store> store_;
  std::string identity_;
  std::filesystem::path aside_;  // the damaged log
  std::uint64_t reported_ = 0;
  Seconds lastLoss_{};
  Strand strand_{"colla-log"};
  Timer timer_{strand_};
  Keeper keeper_;
};

// The engine's side: it tells where runs begin and end, and drops what the queue has no room for.
class Journal::Tap {
 public:
  Tap(Writer& writer, const std::mt19937_64& random) : writer_(writer), random_(random) {}

  void add(Told&& told) {
    if (auto* load = std::get_if<input::Load>(&told.input)) markOrigin(*load);
    if (hasRoom(roomForInputs)) {
      const std::size_t bytes = journal::weigh(told.input);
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
    const Runs::Edges edges = runs_.take(made);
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
    if (hasRoom(roomForInputs)) put(Scribe::Setting{std::move(name), std::move(value)});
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

  void put(Scribe::Entry&& entry, std::size_t bytes = sizeof(Scribe::Entry)) {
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
    put(Scribe::Begin{id, number_, origin, wallTime(), playing_, byInput});
    urgent_ = true;
  }

  void end(Seconds time) {
    if (!std::exchange(open_, false)) return;
    if (writer_.recorder) writer_.recorder->end();
    put(Scribe::End{time});
    urgent_ = true;
  }

  static constexpr std::size_t batchEntries = 512;

  Writer& writer_;
  std::mt19937_64 random_;
  Runs runs_;
  std::uint64_t number_ = 0;
  bool open_ = false;  // a run is on, and is being logged
  bool playing_ = false;
  std::unique_ptr<Batch> batch_;
  bool urgent_ = false;
  Scribe::Loss loss_;
  std::optional<Told> lateLoad_;
  std::set<std::optional<std::string>> askedFromOutside_;  // the aliases of loads still to come
  bool fromNetwork_ = false;
};

Journal::Journal(const ServerOptions& options, Alarm alarm) {
  if (options.log.disabled) return;
  // Or a limit on the size of files would end the program, where it should only fail a write.
  std::signal(SIGXFSZ, SIG_IGN);
  std::mt19937_64 random = seededAtRandom();
  writer_ = std::make_unique<Writer>(options, std::move(alarm), newId(random));
  tap_ = std::make_unique<Tap>(*writer_, random);
}

Journal::~Journal() = default;

void Journal::start() {
  if (writer_) writer_->start();
}

void Journal::stop() {
  if (writer_) writer_->stop();
}

void Journal::add(Told&& told) {
  if (tap_) tap_->add(std::move(told));
}

void Journal::add(engine::Record&& record, bool byInput) {
  if (tap_) tap_->add(std::move(record), byInput);
}

void Journal::setting(std::string name, std::string value) {
  if (tap_) tap_->setting(std::move(name), std::move(value));
}

void Journal::flush() {
  if (tap_) tap_->flush();
}

void Journal::hear(Seconds start, std::span<const float> samples, double rate) {
  if (writer_ && writer_->recorder) writer_->recorder->hear(start, samples, rate);
}

void Journal::setServerName(const std::string& name) {
  if (!writer_) return;
  writer_->withShared([&](Writer::Shared& shared) {
    shared.serverName = name;
    if (shared.onListChange) shared.onListChange();
  });
}

std::string Journal::serverName() const {
  return writer_ ? writer_->withShared([](Writer::Shared& shared) { return shared.serverName; }) : "";
}

std::string Journal::current() const {
  return writer_ ? writer_->withShared([](Writer::Shared& shared) { return shared.current; }) : "";
}

void Journal::onListChange(Task task) {
  if (writer_) writer_->withShared([&](Writer::Shared& shared) { shared.onListChange = std::move(task); });
}

void Journal::settle(Seconds patience) {
  if (writer_) writer_->settle(patience);
}

}  // namespace colla::server::journal
