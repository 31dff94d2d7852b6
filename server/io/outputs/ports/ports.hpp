// The destinations outside the program. Each is opened, watched and opened again on a thread of its
// own, so making one takes no time; destroying one may.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "server/io/outputs/sink.hpp"
#include "server/support/endpoint.hpp"
#include "server/support/strand.hpp"

namespace colla::server::osc {
class Destinations;
}

namespace colla::server::outputs {

constexpr const char* noSoundCard = "this machine has no sound card";  // as a Health::detail

std::unique_ptr<Sink> openSynth(std::string device, std::string soundfont, HealthReport report);
// With no name, a port of Colla's own.
std::unique_ptr<Sink> openMidi(std::string name, HealthReport report);
// `only` may be null, and otherwise outlives the sink.
std::unique_ptr<Sink> openPd(Endpoint peer, const osc::Destinations* only, HealthReport report);

// These may block on their drivers.
std::vector<std::string> listSoundDevices();
std::vector<std::string> listMidiDestinations();

// One FUDI message, with its semicolon and line end.
std::string toFudi(const engine::record::Message& message);

// Keeps something open. As a sink's last member, it ends before what its functions use.
class Reopener {
 public:
  // They run on its strand. `open` and `check` throw to say why the thing is not there.
  struct Job {
    std::function<Health()> open;
    Task check;
    Task close;
    Seconds retryPeriod{};
  };

  Reopener(std::string name, Job job, HealthReport report);
  ~Reopener();

  // From the engine's strand: runs `work` on its own, if the thing is open. A throw closes it.
  void use(Task work);

 private:
  void attempt(const Task& work);
  void tick();

  Job job_;
  HealthReport report_;
  Health health_;
  bool realtimeRequested_ = false;
  Strand strand_;
  Timer timer_{strand_};
};

}  // namespace colla::server::outputs
