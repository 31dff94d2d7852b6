// Everything that the engine does is a record. The host carries out those that ask for something.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "engine/datum.hpp"
#include "engine/time.hpp"

namespace colla::engine {

enum class Transport { stopped, following, playing, paused };

namespace record {

// An event was reached: heard, played by `play`, or stepped to by hand.
struct Event {
  std::size_t index = 0;
  Beats beat;
  Seconds onset{};  // on the same clock as Record::time
  Tempo tempo;
  double confidence = 1;
  std::vector<std::string> labels;
};

struct Missed {
  std::size_t index = 0;
  Beats beat;
};

// A plain message. Tabs in `args` are not flattened.
struct Message {
  std::string to;
  std::vector<Datum> args;
};

struct Error {
  std::string where;  // "piece.asco:12:5", or empty
  std::string text;
  bool failedAssert = false;
};

struct Warning {
  std::string where;
  std::string text;
};

// The answer to `antescofo::info`, `getlabels` and the like, and function traces.
struct Info {
  std::string text;
};

struct TransportChange {
  Transport state = Transport::stopped;
};

// The place in the score, sent whenever it or its speed changes. Until the next one,
// beat(t) = min(limit, beat + (t - time) * tempo) while `moving`, and `beat` otherwise.
struct Position {
  Beats beat;
  Tempo tempo;
  bool moving = false;
  Beats limit;                       // where it waits for the musician
  std::optional<std::size_t> event;  // the last one reached
};

// A new value of a variable that the host watches.
struct Variable {
  std::string name;
  Datum value;
};

// For the listener: forget the past and wait for event `next`, or rest if not `listening`.
// `sounding` says that the event before `next` has just been stepped to and may still be heard.
struct Expect {
  std::uint64_t epoch = 0;
  bool listening = false;
  std::size_t next = 0;
  bool sounding = false;
  Tempo tempo;
};

// For the listener: the present targets of an event whose @jump names a variable.
struct JumpTargets {
  std::size_t event = 0;
  std::vector<std::size_t> targets;
};

// For the listener: a command such as `tune 442`, whose arguments the engine has checked.
// Switches arrive as booleans and every other argument as a float.
struct ListenerSetting {
  std::string name;
  std::vector<Datum> args;
};

// A message on an `oscsend` channel. With `arrays`, tabs go out as OSC arrays; without, flattened.
struct OscSend {
  std::string channel;
  std::string host;
  int port = 0;
  std::string address;
  std::vector<Datum> args;
  bool arrays = false;
  bool doubles = false;  // floats go out in 64 bits
  bool int64s = false;   // integers go out in 64 bits even when 32 would hold them
  // The channel was declared by text that was evaluated during the run, and not by the score's own.
  // A host may trust such text less.
  bool evaluated = false;
};

// Open or close a UDP port. What arrives on it goes to Engine::receiveOsc.
struct OscListen {
  int port = 0;
  bool open = true;
  bool evaluated = false;  // as for OscSend
};

// Write to a file. `path` is as the score wrote it; the host confines it.
struct FileWrite {
  std::string path;
  std::string text;
  bool truncate = false;   // start the file anew before writing
  std::string where;       // the action's place, for the host's error
  bool evaluated = false;  // as for OscSend
};

// @system: run a shell command. Only sent to be run when `allowed`.
struct System {
  std::string command;
  bool allowed = false;
  std::string where;
};

// `antescofo::read` and `preload`: compile a score off the engine's thread, then give it to
// Engine::load or, when it has an alias, to Engine::preload. `path` is as the score wrote it.
struct LoadScore {
  std::string path;
  std::optional<std::string> alias;
  std::string where;
  bool evaluated = false;  // as for OscSend, or asked for by a command from outside
};

// The engine has taken another score, which Engine::score returns.
struct ScoreChange {
  std::string name;
};

struct Plot {
  struct Series {
    std::string name;
    std::vector<double> x;
    std::vector<double> y;
  };
  std::string title;
  std::vector<Series> series;
};

}  // namespace record

struct Record {
  using Body =
      std::variant<record::Event, record::Missed, record::Message, record::Error, record::Warning,
                   record::Info, record::TransportChange, record::Position, record::Variable, record::Expect,
                   record::JumpTargets, record::ListenerSetting, record::OscSend, record::OscListen,
                   record::FileWrite, record::System, record::LoadScore, record::ScoreChange, record::Plot>;

  Seconds time{};      // the logical date, on the clock that the host tells the engine
  Seconds runStart{};  // when the present run began, on that clock
  Body body;
};

std::string_view toText(Transport state);

// False for the records that only keep the listener and displays in step: Position, Variable,
// Expect and JumpTargets.
bool isTraced(const Record& record);

// One line of the trace, without the newline, as JSON or for a person. `t` counts from `origin`.
std::string toJson(const Record& record, Seconds origin);
std::string toText(const Record& record, Seconds origin);

}  // namespace colla::engine
