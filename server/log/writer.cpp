#include "server/log/writer.hpp"

#include <fmt/format.h>

#include <future>
#include <utility>

#include "server/log/store/database.hpp"
#include "server/log/store/presence.hpp"
#include "server/support/metrics.hpp"

namespace colla::server::log {
namespace {

// What a crash can take, against the number of rows and commits.
constexpr Seconds commitPeriod{0.4};
// Memory on the way to the writer, past which it is woken early.
constexpr std::size_t wakeBytes = 2 << 20;
// One transaction. A disk with little room can still take the first of a backlog.
constexpr std::size_t commitBytes = 2 << 20;
constexpr std::size_t backlogItems = 16;
// How long the alarm about a loss stays up after the last one.
constexpr Seconds lossAlarm{10};

metrics::Number queueBytes("log_queue_bytes", "Memory held by what is on its way to the log's writer.");
metrics::Number waitingItems("log_waiting_items", "Chunks that the log's disk has yet to take.");
metrics::Number lostTotal("log_lost_total", "Records and inputs that the log had no room for.");

}  // namespace

PerformanceLog::Writer::Writer(const Options& options, Alarm alarm, const std::string& session)
    : dataFolder_(options.dataFolder),
      session_(session),
      alarm_(std::move(alarm)),
      encoder_({.session = session,
                .seed = options.seed,
                .allowSystem = options.allowSystem,
                .version = options.log.version}),
      retention_(dataFolder_, options.log.retention,
                 [this](const std::string& text) { raise("log-upkeep", failing_ ? "" : text); }) {
  if (options.log.recordAudio) {
    recorder.emplace(recordingsFolder(dataFolder_), options.log.retention,
                     [this](const std::string& text) { raise("recording", text); });
  }
}

void PerformanceLog::Writer::start() {
  strand_.post([this] { tick(); });
  retention_.start();
}

void PerformanceLog::Writer::stop() {
  if (std::exchange(stopped_, true)) return;
  if (recorder) recorder->stop();
  retention_.stop();
  strand_.post([this] {
    timer_.cancel();
    drain();
    encoder_.close();
    commit();
    store_.reset();
    presence_ = Descriptor();
  });
  strand_.stop();
}

void PerformanceLog::Writer::push(std::unique_ptr<Batch> batch, bool urgent) {
  const std::size_t total = queued_ += batch->bytes;
  queueBytes.set(static_cast<std::int64_t>(total));
  Batch* const top = batch.release();
  top->next = stack_.load();
  while (!stack_.compare_exchange_weak(top->next, top)) {
  }
  if ((urgent || total > wakeBytes) && !woken_.exchange(true)) strand_.post([this] { write(); });
}

void PerformanceLog::Writer::settle(Seconds patience) {
  const auto written = std::make_shared<std::promise<void>>();
  const std::future<void> done = written->get_future();
  strand_.post([this, written] {
    write();
    written->set_value();
  });
  done.wait_for(patience);
}

void PerformanceLog::Writer::tick() {
  timer_.at(serverTime() + commitPeriod, [this] { tick(); });
  write();
}

void PerformanceLog::Writer::write() {
  woken_ = false;
  encoder_.setServer(withShared([](Shared& shared) { return shared.serverName; }));
  drain();
  encoder_.cut();
  commit();
  const std::uint64_t lost = dropped_ + encoder_.lost();
  if (lost > reported_) {
    lostTotal.add(static_cast<std::int64_t>(lost - std::exchange(reported_, lost)));
    lastLoss_ = serverTime();
    raise("log-loss", "the log cannot keep up, and is leaving records out");
  } else if (serverTime() - lastLoss_ > lossAlarm) {
    raise("log-loss", "");
  }
}

void PerformanceLog::Writer::drain() {
  std::vector<std::unique_ptr<Batch>> newestFirst;
  for (Batch* batch = stack_.exchange(nullptr); batch != nullptr; batch = batch->next) {
    newestFirst.emplace_back(batch);
  }
  for (; !newestFirst.empty(); newestFirst.pop_back()) {
    for (ItemEncoder::Entry& entry : newestFirst.back()->entries) encoder_.take(std::move(entry));
    queued_ -= newestFirst.back()->bytes;
    // A long backlog is committed as it goes.
    if (!failing_ && encoder_.items().size() >= backlogItems) commit();
  }
  queueBytes.set(static_cast<std::int64_t>(queued_));
}

void PerformanceLog::Writer::commit() {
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
      raise("log-damaged", fmt::format("{}. A new log was begun; move or delete the old one, which is now {}",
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
  waitingItems.set(std::ssize(encoder_.items()));
}

void PerformanceLog::Writer::open() {
  store_.reset();
  presence_ = bePresent(dataFolder_, session_);
  store_.emplace(dataFolder_, Store::Mode::create);
  const std::string identity = store_->identity();
  if (!identity_.empty() && identity != identity_) encoder_.reopen();
  identity_ = identity;
  store_->recover();
}

void PerformanceLog::Writer::store() {
  if (!store_ || store_->hasMoved()) open();
  bool listed = false;
  while (!encoder_.items().empty()) {
    std::vector<Item> slice;
    std::size_t bytes = 0;
    for (auto item = encoder_.items().begin(); item != encoder_.items().end() && bytes < commitBytes;
         ++item) {
      slice.push_back(*item);
      bytes += sizeof(Item) + item->data.size();
      listed = listed || item->kind == Item::Kind::opening;
    }
    store_->append(slice);
    encoder_.drop(slice.size());
  }
  withShared([&](Shared& shared) {
    listed = std::exchange(shared.current, encoder_.current()) != shared.current || listed;
    if (listed && shared.onListChange) shared.onListChange();
  });
}

void PerformanceLog::Writer::raise(const std::string& key, const std::string& text) {
  withShared([&](Shared& shared) {
    if (std::exchange(shared.alarms[key], text) != text) alarm_(key, text);
  });
}

}  // namespace colla::server::log
