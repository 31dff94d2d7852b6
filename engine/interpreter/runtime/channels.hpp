// Where messages go and come from: plain receivers, OSC channels and files, and the tracks that mute them.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "engine/datum.hpp"
#include "engine/interpreter/runtime/expression.hpp"
#include "engine/interpreter/runtime/program.hpp"
#include "engine/record.hpp"

namespace colla::engine {

// What oscsend or openoutfile makes of a receiver.
struct Channel {
  std::optional<std::string> path;

  std::string host;
  int port = 0;
  // Without either, the first argument of each message is the address.
  std::optional<std::string> address;
  std::optional<VariableRef> addressVariable;
  Ref<Frame> frame;
  bool evaluated = false;  // declared by evaluated text
};

struct OscInput {
  int port = 0;
  std::optional<std::string> address;  // without one it takes all, and the first variable gets the address
  std::vector<VariableRef> variables;
  Ref<Frame> frame;
  Span span;
  bool on = true;
};

// Stands in the way of messages while a scenario goes to another time.
class Gate {
 public:
  virtual ~Gate() = default;
  // Whether it keeps or drops a Message or an OscSend of the running action.
  virtual bool takes(Record::Body& message) = 0;
  // Whether the running action is only being passed over.
  virtual bool isPassing() const = 0;
};

class Channels {
 public:
  // What a simplified curve leaves for the next one to the same receiver.
  struct Line {
    Value exec;
    std::optional<double> value;
  };

  explicit Channels(Machine& machine) : machine_(machine) {}

  void send(const Name& receiver, std::vector<Datum> args);
  // To a receiver that was computed.
  void send(const std::string& receiver, std::vector<Datum> args);

  // Hands a message to the host, unless a gate takes it.
  void deliver(Record::Body message);
  bool isPassing() const;

  void open(Name& name, Channel channel, Span declaration);
  void closeFile(Name& name);

  void listen(const std::string& name, OscInput input);
  void switchInput(const std::string& name, bool on);
  void receive(int port, const std::string& address, const std::vector<Datum>& args);

  // False when there is no such track.
  bool mute(const std::string& track, bool muted);
  std::vector<std::string> mutedTracks() const;
  bool isMuted(const std::string& receiver) const;

  std::shared_ptr<Line> line(const std::string& receiver);

  void beginRun();
  // Before the program goes. Only the first tells the host.
  void closeAll();
  void forget();

  std::vector<Gate*> gates;

 private:
  void sendOsc(const Name& name, std::vector<Datum> args);
  bool usesPort(int port) const;

  Machine& machine_;
  std::map<const Name*, Channel> outputs_;
  std::map<std::string, OscInput> inputs_;
  std::map<std::string, std::shared_ptr<Line>> lines_;
  std::uint32_t muted_ = 0;
  std::uint32_t mutedFromOutside_ = 0;
};

}  // namespace colla::engine
