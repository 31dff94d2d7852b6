// The concert lock. web/access/permissions.cpp says which requests it forbids. Any thread may use it.
#pragma once

#include <atomic>

#include "server/support/failure.hpp"

namespace colla::server::requests {

class ConcertLock {
 public:
  bool isOn() const { return on_; }
  // Whether that changed it.
  bool set(bool on) { return on_.exchange(on) != on; }

  void refuseIfOn() const {
    if (on_) throw Failure(Failure::Kind::locked, "the concert lock is on");
  }

 private:
  std::atomic<bool> on_ = false;
};

}  // namespace colla::server::requests
