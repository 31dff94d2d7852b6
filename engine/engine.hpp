// Runs a score. The engine has no clock and no thread: each call tells it the time, which never
// goes back, and it first runs whatever fell due before then. One thread at a time may use it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/datum.hpp"
#include "engine/limits.hpp"
#include "engine/load.hpp"
#include "engine/record.hpp"

namespace colla::engine {

// The world around the engine. Its functions must not call back into the engine.
class Host {
 public:
  virtual ~Host() = default;
  virtual void emit(Record&& record) = 0;
  // For @read_file, @loadvalue and live @insert. `path` is as the score wrote it; the host confines it.
  virtual FileContent readFile(const std::string& path) = 0;
};

struct Options {
  std::uint64_t seed = 1;  // each run starts its random numbers from here
  bool allowSystem = false;
  limits::Budgets budgets{};
};

// The listener's word that an event has begun.
struct Detection {
  std::size_t index = 0;
  Seconds onset{};
  std::optional<Tempo> tempo;  // unset: keep the present one, or take a new BPM line's
  double confidence = 1;
  // Of the Expect record that the listener last obeyed. A stale detection is dropped.
  std::optional<std::uint64_t> epoch;
  // The actions that it launches fire this much early, as with @latency.
  Seconds lead{};
};

// What the listener hears between events, for $ENERGY, $CONFIDENCE and $LISTENER_STATE.
struct Hearing {
  double energy = 0;  // 0 to 1
  double confidence = 0;
  std::string state;  // "off", "waiting", "following", "lost" or "no signal"
};

// Why a request from outside was not carried out.
struct Refusal {
  enum class Kind { unknown, badArgument, wrongState };
  Kind kind = Kind::badArgument;
  std::string text;
};

struct Status {
  Transport transport = Transport::stopped;
  record::Position position;
  Seconds positionTime{};  // when `position` held
  std::optional<Tempo> lockedTempo;
  std::vector<std::string> mutedTracks;
};

class Machine;
struct ScenarioStatus;

class Engine {
 public:
  // Starts with an empty score.
  explicit Engine(Host& host, Options options = {});
  ~Engine();
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;

  // Stops the run, takes the new score and runs its @eval_when_load actions.
  void load(Seconds now, ProgramPtr program);
  // Keeps a score for `antescofo::start ALIAS`.
  void preload(std::string alias, ProgramPtr program);
  std::shared_ptr<const Score> score() const;

  // Runs every instant up to and including `now`, each at its own logical date.
  void advanceTo(Seconds now);
  // When the next instant is due, if any is. Ask again after every other call.
  std::optional<Seconds> nextDeadline();

  void detect(Seconds now, const Detection& detection);
  void hear(Seconds now, const Hearing& hearing);
  void receiveOsc(Seconds now, int port, const std::string& address, const std::vector<Datum>& args);

  // Any `antescofo::` command, without that prefix. The transport is start, play, stop, pause,
  // resume, nextevent, previousevent, nextlabel, previouslabel, and startfrom, scrubto, playfrom,
  // playto or goto followed by label or beat.
  std::optional<Refusal> command(Seconds now, std::string_view name, const std::vector<Datum>& args = {});

  // Compiles and launches actions and definitions, in any transport state. With errors, runs nothing.
  std::vector<Diagnostic> evaluate(Seconds now, std::string text);

  // Names are of globals and system variables, with or without the $.
  std::optional<Refusal> setVariable(Seconds now, std::string_view name, const Datum& value);
  std::optional<Datum> variable(std::string_view name) const;
  // While a name is watched, across scores too, each instant that changes it ends with a Variable record.
  void watch(std::string_view name, bool watched);

  Status status() const;
  // Whether a muted track names this receiver.
  bool isMuted(const std::string& receiver) const;
  // Every scenario that is defined, as of the last call that told the time. See engine/scenario.hpp.
  std::vector<ScenarioStatus> scenarios() const;

 private:
  std::unique_ptr<Machine> machine_;
};

}  // namespace colla::engine
