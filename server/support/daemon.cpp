#include "server/support/daemon.hpp"

#include <sys/resource.h>

#include <algorithm>

#include "server/support/console_messages.hpp"

namespace colla::server {
namespace {

// The usual soft limit of 1024 is below the number of clients that the server takes.
void allowAllDescriptors() {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = std::max<rlim_t>(limit.rlim_cur, std::min<rlim_t>(limit.rlim_max, 65536));
  setrlimit(RLIMIT_NOFILE, &limit);
}

}  // namespace

Daemon::Daemon(const std::string& logLevel) {
  allowAllDescriptors();
  sigemptyset(&signals_);
  sigaddset(&signals_, SIGINT);
  sigaddset(&signals_, SIGTERM);
  // Under nohup it must stay ignored.
  struct sigaction hangUp {};
  if (sigaction(SIGHUP, nullptr, &hangUp) == 0 && hangUp.sa_handler != SIG_IGN) sigaddset(&signals_, SIGHUP);
  pthread_sigmask(SIG_BLOCK, &signals_, nullptr);
  console::open(logLevel);
}

Daemon::~Daemon() { console::close(); }

void Daemon::awaitSignal() const {
  int number = 0;
  sigwait(&signals_, &number);
  pthread_sigmask(SIG_UNBLOCK, &signals_, nullptr);
  console::info("shutting down");
}

}  // namespace colla::server
