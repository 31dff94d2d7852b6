// Strands, timers and the server's clock, with Asio kept out of sight.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "engine/time.hpp"

namespace boost::asio {
class io_context;
}

namespace colla::server {

using engine::Seconds;
using Task = std::function<void()>;

// Steady time since the program began. Setting the system's clock does not move it.
Seconds serverTime();

// Runs tasks one at a time, in the order posted, on a thread of its own.
class Strand {
 public:
  explicit Strand(std::string name);
  ~Strand();

  // From any thread. A task that throws is logged, and the strand goes on.
  void post(Task task);
  // From another thread: runs `task` after what is already posted, and waits for it.
  void await(const Task& task);
  // From another thread: runs what is already posted, then ends the thread.
  void stop();
  // From any thread: gives the strand real-time priority where that is allowed, and exact timers.
  void requestRealtime();

  boost::asio::io_context& context();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

// Use it on its strand. Once it is set again, cancelled or destroyed, the earlier task never runs.
class Timer {
 public:
  explicit Timer(Strand& strand);
  ~Timer();

  void at(Seconds time, Task task);
  void cancel();

 private:
  struct State;
  std::shared_ptr<State> state_;
};

// Runs a task on the strand whenever a descriptor has input, until it is destroyed there.
class InputWatch {
 public:
  InputWatch(Strand& strand, int descriptor, Task task);
  ~InputWatch();

 private:
  struct State;
  std::shared_ptr<State> state_;
};

}  // namespace colla::server
