// All that the engine can be told. Given the same inputs at the same times, it makes the same records.
// Each `fields`, and the variant, list what is stored, in order: add to the end only.
#pragma once

#include <cstdint>
#include <list>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "engine/datum.hpp"
#include "engine/load.hpp"
#include "engine/time.hpp"

namespace colla::server::log {

// Its bytes are stored apart, once for each digest.
struct File {
  std::string name;
  std::string digest;
  std::shared_ptr<const std::string> bytes;

  static void fields(auto& self, auto& each) { each(self.name, self.digest); }
};

namespace input {

struct Load {
  std::vector<File> files;           // as they were compiled, the main file first
  std::optional<std::string> alias;  // for a preload
  bool uploaded = false;
  bool fromNetwork = false;

  static void fields(auto& self, auto& each) {
    each(self.files, self.alias, self.uploaded, self.fromNetwork);
  }
};

struct Detect {
  std::uint64_t index = 0;
  engine::Seconds onset{};
  std::optional<double> tempo;
  double confidence = 1;
  engine::Seconds lead{};

  static void fields(auto& self, auto& each) {
    each(self.index, self.onset, self.tempo, self.confidence, self.lead);
  }
};

struct Hear {
  double energy = 0;
  double confidence = 0;
  std::string state;

  static void fields(auto& self, auto& each) { each(self.energy, self.confidence, self.state); }
};

struct Command {
  std::string name;
  std::vector<engine::Datum> args;

  static void fields(auto& self, auto& each) { each(self.name, self.args); }
};

struct Set {
  std::string name;
  engine::Datum value;

  static void fields(auto& self, auto& each) { each(self.name, self.value); }
};

struct Evaluate {
  std::string text;

  static void fields(auto& self, auto& each) { each(self.text); }
};

struct Osc {
  int port = 0;
  std::string address;
  std::vector<engine::Datum> args;

  static void fields(auto& self, auto& each) { each(self.port, self.address, self.args); }
};

// An input, since it makes the variable, and takes a number from those that execs print.
struct Watch {
  std::string name;
  bool watched = false;

  static void fields(auto& self, auto& each) { each(self.name, self.watched); }
};

// The answer to the engine's own question, during the input or the instant before this.
struct Read {
  File file;
  std::optional<std::string> problem;

  static void fields(auto& self, auto& each) { each(self.file, self.problem); }
};

// A record of the server's own, such as a device's fault. It passes the engine by.
struct Report {
  std::string page;  // a v1::PerformancePage

  static void fields(auto& self, auto& each) { each(self.page); }
};

}  // namespace input

using Input = std::variant<input::Load, input::Detect, input::Hear, input::Command, input::Set,
                           input::Evaluate, input::Osc, input::Watch, input::Read, input::Report>;

struct LoggedInput {
  std::uint64_t number = 0;  // within its session, from 1; a gap stands for lost inputs
  engine::Seconds time{};    // server time
  std::string sender;
  Input input;

  static void fields(auto& self, auto& each) { each(self.number, self.time, self.sender, self.input); }
};

// The text of a compiled score. For an imported one, this is what the importer made of it.
input::Load textOf(const engine::Program& program);

// About how many bytes of memory it holds.
std::size_t weigh(const engine::Datum& datum);
std::size_t weigh(const Input& input);

// One line of `colla log export --inputs`, without the newline.
std::string toJson(const LoggedInput& told, engine::Seconds origin);

// The inputs whose effect lasts: scores, variables, mutes, settings, evaluated text and files. They stand
// in for a session's past when that is no longer in the log.
class Setup {
 public:
  void take(const LoggedInput& told);
  // A run has ended, and with it what evaluated text had launched.
  void stop();
  // In the order told.
  std::vector<LoggedInput> inputs() const;

 private:
  struct Kept {
    std::string key;  // a later input with the same key replaces it
    bool outlastsLoads = false;
    std::size_t weight = 0;
    LoggedInput told;
  };

  void keep(std::string key, bool outlastsLoads, const LoggedInput& told);

  std::list<Kept> kept_;
};

}  // namespace colla::server::log
