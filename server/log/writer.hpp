// The log's writer: its strand, and the queue that leads to it.
#pragma once

#include <atomic>
#include <filesystem>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "server/log/audio_recorder.hpp"
#include "server/log/item_encoder.hpp"
#include "server/log/performance_log.hpp"
#include "server/log/retention.hpp"
#include "server/log/store/store.hpp"
#include "server/support/descriptor.hpp"

namespace colla::server::log {

class PerformanceLog::Writer {
 public:
  // What one call of the engine gave.
  struct Batch {
    std::vector<ItemEncoder::Entry> entries;
    std::size_t bytes = 0;
    Batch* next = nullptr;
  };

  Writer(const Options& options, Alarm alarm, const std::string& session);
  ~Writer() { stop(); }

  void start();
  void stop();

  std::size_t queued() const { return queued_; }
  void countLoss() { ++dropped_; }

  // From the engine's strand. The queue is a stack that the writer takes whole, so it needs no lock.
  void push(std::unique_ptr<Batch> batch, bool urgent);
  void settle(Seconds patience);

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

  std::optional<AudioRecorder> recorder;

 private:
  void tick();
  void write();
  void drain();
  void commit();
  void open();
  void store();

  // From any of the log's threads.
  void raise(const std::string& key, const std::string& text);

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
  ItemEncoder encoder_;
  Descriptor presence_;
  std::optional<Store> store_;
  std::string identity_;
  std::filesystem::path aside_;  // the damaged log
  std::uint64_t reported_ = 0;
  Seconds lastLoss_{};
  Strand strand_{"colla-log"};
  Timer timer_{strand_};
  RetentionWorker retention_;
};

}  // namespace colla::server::log
