// What a command that runs until it is stopped needs. Make it before any thread is started.
#pragma once

#include <csignal>
#include <string>

namespace colla::server {

class Daemon {
 public:
  // Opens the console, and holds the signals that end the program back from every later thread.
  explicit Daemon(const std::string& logLevel);
  ~Daemon();
  Daemon(const Daemon&) = delete;
  Daemon& operator=(const Daemon&) = delete;

  // After it, a second signal ends the program at once.
  void awaitSignal() const;

 private:
  sigset_t signals_{};
};

}  // namespace colla::server
