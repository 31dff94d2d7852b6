// The outputs of `colla follow`: the server's patchbay and synthesiser, in virtual time.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "engine/engine.hpp"
#include "server/io/outputs/options.hpp"

namespace colla::server::outputs {

class Rendering {
 public:
  using Warn = std::function<void(const std::string& text)>;
  using Echo = std::function<void(double pitch)>;  // as Patchbay::Host::echo

  // Throws Failure if the file could not be made, before any time is spent on following.
  Rendering(RenderOptions options, Warn warn, Echo echo);
  ~Rendering();

  // As Patchbay's.
  void take(const engine::Record& record);
  void settle(const engine::Engine& engine, Seconds now);
  Seconds lead(Seconds age);
  Seconds latency() const;
  bool hasInstruments() const;

  // Lets the last notes end, and writes the accompaniment mixed with the audio or MIDI file `take`.
  // Does nothing unless the options name a file. Throws Failure or MediaError.
  void write(const std::string& take);

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace colla::server::outputs
