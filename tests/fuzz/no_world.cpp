// These take the place of the system's functions. The sound libraries' own would also start their servers.
#include "tests/fuzz/no_world.hpp"

#include <dlfcn.h>
#include <netdb.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>

namespace {
std::atomic<bool> socketAllowed = false;
}

void colla::fuzz::allowOneSocket() { socketAllowed = true; }

extern "C" {

int socket(int domain, int type, int protocol) noexcept {
  if ((type & ~(SOCK_CLOEXEC | SOCK_NONBLOCK)) == SOCK_STREAM && socketAllowed.exchange(false))
    return static_cast<int>(syscall(SYS_socket, domain, type, protocol));
  errno = EACCES;
  return -1;
}

// Addresses are still read, but no name is looked up.
int getaddrinfo(const char* name, const char* service, const addrinfo* hints, addrinfo** found) {
  static const auto real = reinterpret_cast<decltype(&getaddrinfo)>(dlsym(RTLD_NEXT, "getaddrinfo"));
  addrinfo numeric = hints ? *hints : addrinfo{};
  numeric.ai_flags = AI_NUMERICHOST | AI_NUMERICSERV;
  return real(name, service, &numeric, found);
}

// They read no argument, so they declare none.
int snd_ctl_open() { return -ENODEV; }
int snd_pcm_open() { return -ENODEV; }
int snd_seq_open() { return -ENODEV; }
int snd_card_next(int* card) {
  *card = -1;
  return 0;
}
void* jack_client_open() { return nullptr; }
int pa_context_connect() { return -1; }
void* pa_simple_new(const char* /*server*/, const char* /*name*/, int /*direction*/, const char* /*device*/,
                    const char* /*stream*/, const void* /*format*/, const void* /*map*/,
                    const void* /*buffers*/, int* error) {
  if (error) *error = 1;
  return nullptr;
}
}
