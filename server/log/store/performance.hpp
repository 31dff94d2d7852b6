// What the log knows of one performance, apart from its inputs and records. Each `fields` lists what is
// stored, in order: add to the end only.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>

namespace colla::server::log {

// Known when it begins.
struct Opening {
  std::string id;
  std::string session;  // one life of a server: its runs share an engine and a list of inputs
  std::string server;
  std::string scoreName;
  std::string scoreDigest;
  double started = 0;        // seconds since 1970
  std::string localTime;     // "2031-05-17 20:04:59", where it was performed
  double origin = 0;         // server time
  std::uint64_t number = 0;  // among the runs of its session, from 1
  // Numbers of inputs: the score's load, and the one that began the run or else the next after that.
  std::uint64_t loadInput = 0;
  std::uint64_t firstInput = 0;
  std::uint64_t seed = 1;
  bool allowSystem = false;
  std::string version;
  std::map<std::string, std::string> settings;  // for a person

  static void fields(auto& self, auto& each) {
    each(self.id, self.session, self.server, self.scoreName, self.scoreDigest, self.started, self.localTime,
         self.origin, self.number, self.loadInput, self.firstInput, self.seed, self.allowSystem, self.version,
         self.settings);
  }
};

// How far it has got.
struct Progress {
  enum class State { running, ended, interrupted };

  State state = State::running;
  bool beganPlaying = false;  // as written, without following
  bool playing = false;
  double end = 0;              // server time
  std::uint64_t endInput = 0;  // the number after its last input's
  std::uint64_t records = 0;
  std::uint64_t events = 0;
  std::uint64_t missed = 0;
  std::uint64_t messages = 0;
  std::uint64_t errors = 0;
  std::uint64_t lost = 0;
  std::optional<std::uint64_t> lastEvent;
  double lastBeat = 0;
  std::string part;  // the preloaded score that it has moved on to, if any

  static void fields(auto& self, auto& each) {
    each(self.state, self.beganPlaying, self.playing, self.end, self.endInput, self.records, self.events,
         self.missed, self.messages, self.errors, self.lost, self.lastEvent, self.lastBeat, self.part);
  }
};

struct Performance : Opening, Progress {
  double trimmed = 0;  // retention has removed the records up to this many seconds into it

  double duration() const { return end - origin; }
};

}  // namespace colla::server::log
