#include "server/support/linux/threads.hpp"

#include <pthread.h>
#include <sched.h>
#include <sys/prctl.h>

namespace colla::server::os {

void nameThread(const char* name) { pthread_setname_np(pthread_self(), name); }

void useExactTimers() { prctl(PR_SET_TIMERSLACK, 1); }

bool setRealtimePriority(std::optional<int> priority) {
  const sched_param parameters{.sched_priority = priority.value_or(0)};
  return sched_setscheduler(0, (priority ? SCHED_FIFO : SCHED_OTHER) | SCHED_RESET_ON_FORK, &parameters) == 0;
}

}  // namespace colla::server::os
