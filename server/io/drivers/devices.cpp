#include "server/io/drivers/devices.hpp"

#include <dlfcn.h>

#include <algorithm>
#include <cstring>
#include <iostream>
#include <mutex>

#include "server/support/failure.hpp"

namespace colla::server {
namespace {

std::string quoted(const std::vector<std::string>& names) {
  std::string text;
  for (const std::string& name : names) text += (text.empty() ? "\"" : ", \"") + name + "\"";
  return text;
}

void ignoreAlsa(const char*, int, const char*, int, const char*, ...) {}
void ignoreJack(const char*) {}

// Whether RtAudio was built with a driver is known only once the program runs.
template <class Handler>
void setHandler(const char* setter, Handler* handler) {
  if (void* function = dlsym(RTLD_DEFAULT, setter)) reinterpret_cast<void (*)(Handler*)>(function)(handler);
}

}  // namespace

std::size_t chooseByName(const std::vector<std::string>& names, const std::string& wanted,
                         const std::string& what) {
  const auto indexOf = [&names](const std::string& name) {
    return static_cast<std::size_t>(std::find(names.begin(), names.end(), name) - names.begin());
  };
  if (indexOf(wanted) < names.size()) return indexOf(wanted);
  if (wanted.empty() && !names.empty()) return 0;
  std::vector<std::string> matches;
  for (const std::string& name : names) {
    if (strcasestr(name.c_str(), wanted.c_str()) != nullptr) matches.push_back(name);
  }
  if (matches.size() == 1) return indexOf(matches.front());
  if (!matches.empty()) {
    throw Failure(Failure::Kind::badArgument,
                  "more than one " + what + " matches \"" + wanted + "\": " + quoted(matches));
  }
  if (wanted.empty()) throw Failure(Failure::Kind::notFound, "this machine has no " + what + " to listen to");
  throw Failure(Failure::Kind::notFound,
                "no " + what + " is named \"" + wanted + "\"; " +
                    (names.empty() ? "this machine has none" : "there is " + quoted(names)));
}

std::string withoutAlsaNumbers(const std::string& port) {
  const std::size_t space = port.find_last_not_of("0123456789:");
  const bool numbered = space != std::string::npos && space > 0 && port[space] == ' ' &&
                        port.find(':', space) != std::string::npos;
  return numbered ? port.substr(0, space) : port;
}

void silenceDrivers() {
  static std::once_flag once;
  std::call_once(once, [] {
    setHandler("snd_lib_error_set_handler", ignoreAlsa);
    setHandler("jack_set_error_function", ignoreJack);
    setHandler("jack_set_info_function", ignoreJack);
    // RtMidi's constructors write there before a handler can be set. The program itself does not.
    std::cerr.setstate(std::ios::failbit);
  });
}

}  // namespace colla::server
