// Preloaded into the program by tests, in place of the system's resolver and clock. Files in the
// working folder steer it.
#include <dlfcn.h>
#include <fcntl.h>
#include <netdb.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cstring>
#include <ctime>

namespace {

bool exists(const char* file) { return syscall(SYS_faccessat, AT_FDCWD, file, F_OK, 0) == 0; }

}  // namespace

// "slow.test" is loopback once the file "resolved" exists. No other name is known, and none is asked
// of the network.
extern "C" int getaddrinfo(const char* name, const char* service, const addrinfo* hints, addrinfo** list) {
  const auto real = reinterpret_cast<decltype(&getaddrinfo)>(dlsym(RTLD_NEXT, "getaddrinfo"));
  addrinfo numeric = hints != nullptr ? *hints : addrinfo{};
  if ((numeric.ai_flags & AI_NUMERICHOST) == 0 && name != nullptr && std::strcmp(name, "slow.test") == 0) {
    while (!exists("resolved")) usleep(10'000);
    name = "127.0.0.1";
  }
  numeric.ai_flags |= AI_NUMERICHOST;
  return real(name, service, &numeric, list);
}

// The system's clock is an hour out while the file "forward" or "back" exists.
extern "C" int clock_gettime(clockid_t clock, timespec* time) noexcept {
  const auto result = static_cast<int>(syscall(SYS_clock_gettime, clock, time));
  if (clock == CLOCK_REALTIME) time->tv_sec += exists("back") ? -3600 : exists("forward") ? 3600 : 0;
  return result;
}
