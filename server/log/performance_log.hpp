// A server's log. The engine's strand hands over what happens, without a lock or a wait, and threads of the
// log's own write it, keep it in bounds and record the sound.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>

#include "engine/record.hpp"
#include "server/log/inputs.hpp"
#include "server/log/options.hpp"
#include "server/support/strand.hpp"

namespace colla::server::log {

class PerformanceLog {
 public:
  // From the log's threads. An empty text ends the alarm of that key.
  using Alarm = std::function<void(const std::string& key, const std::string& text)>;

  struct Options {
    std::string dataFolder;
    LogOptions log;
    // The engine's, which a replay needs.
    std::uint64_t seed = 1;
    bool allowSystem = false;
  };

  // With options.log.disabled, it does nothing.
  PerformanceLog(const Options& options, Alarm alarm);
  ~PerformanceLog();
  // Opens the log. No alarm comes before this.
  void start();
  // Writes what is left, once the engine has stopped.
  void stop();

  // On the engine's strand. `byInput` says that the last input caused the record, not a timer.
  void add(LoggedInput&& told);
  void add(engine::Record&& record, bool byInput);
  // For the performances that begin from now on.
  void setting(std::string name, std::string value);
  // Passes on what was added, which until then costs no more than a copy.
  void flush();

  // From any thread.

  // The input's sound, in mono, the first sample of which was captured at `start`.
  void hear(Seconds start, std::span<const float> samples, double rate);
  // Before the first run.
  void setServerName(const std::string& name);
  std::string serverName() const;
  // The id of the performance that is being written, or nothing.
  std::string current() const;
  // `task` runs, on any thread, when a performance has begun or ended in the database or the server is named.
  void onListChange(Task task);
  // Waits until what has been flushed is written or has failed, but no longer than `patience`.
  void settle(Seconds patience);

 private:
  class Tap;
  class Writer;

  std::unique_ptr<Writer> writer_;
  std::unique_ptr<Tap> tap_;
};

}  // namespace colla::server::log
