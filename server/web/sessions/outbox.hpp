// The frames that wait for one client, in order and within a bound.
#pragma once

#include <cstddef>
#include <list>
#include <map>

#include "server/codec/frame.hpp"

namespace colla::server::web {

class Outbox {
 public:
  // Answers and updates may each take `limit` bytes.
  explicit Outbox(std::size_t limit) : limit_(limit) {}

  // A response or a snapshot, which is never dropped. While `congested`, no more should be made.
  void addAnswer(codec::SplitFrame split);
  bool congested() const { return answerBytes_ > limit_; }

  // Past the limit all updates are dropped, and so are later ones until `resynchronised`.
  void addUpdate(codec::Frame frame);
  // An update that replaces the waiting one of its topic.
  void addLatest(int topic, codec::Frame frame);
  bool overflowed() const { return overflowed_; }
  void resynchronised() { overflowed_ = false; }

  // Empty when nothing waits.
  codec::SplitFrame take();
  // The memory that is held for this client rather than for all, in bytes.
  std::size_t held() const { return held_; }

 private:
  enum class Kind { answer, update, latest };
  struct Item {
    codec::SplitFrame split;
    Kind kind = Kind::answer;
    int topic = 0;
    std::size_t held = 0;
  };

  std::list<Item>::iterator add(codec::SplitFrame split, Kind kind, int topic = 0);

  std::size_t limit_;
  std::list<Item> items_;
  std::map<int, std::list<Item>::iterator> latest_;
  std::size_t answerBytes_ = 0;
  std::size_t updateBytes_ = 0;
  std::size_t held_ = 0;
  bool overflowed_ = false;
};

}  // namespace colla::server::web
