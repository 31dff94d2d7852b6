// Numbers what happens and hands it on in batches, holding back when its reader falls far behind.
// It lives on the engine's strand.
#pragma once

#include <atomic>
#include <map>
#include <string>

#include "server/live/stream.hpp"

namespace colla::server {

class StreamWriter {
 public:
  StreamWriter(StreamReader reader, std::size_t backlogLimit)
      : reader_(std::move(reader)), limit_(backlogLimit) {}

  // Past the limit, only the last position and the last value of each variable and listener's setting are
  // kept. The trace's other records are counted and dropped; a warning later says how many.
  void add(engine::Record&& record);
  // Never dropped.
  void add(engine::Seconds time, Entry::Body body);
  void flush();

 private:
  std::size_t backlog() const { return *unread_ + batch_.size(); }

  StreamReader reader_;
  std::size_t limit_;
  std::uint64_t seq_ = 0;
  std::vector<Entry> batch_;
  std::shared_ptr<std::atomic<std::size_t>> unread_ = std::make_shared<std::atomic<std::size_t>>(0);
  bool shedding_ = false;
  std::map<std::string, engine::Record> held_;  // by variable or command; the position has no name
  std::size_t dropped_ = 0;
  engine::Record warning_;
};

}  // namespace colla::server
