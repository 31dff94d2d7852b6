#include "engine/interpreter/runtime/channels.hpp"

#include <algorithm>
#include <set>

#include "engine/interpreter/runtime/commands.hpp"
#include "engine/interpreter/runtime/machine.hpp"
#include "engine/value/conversion.hpp"

namespace colla::engine {
namespace {

std::string_view withoutSlash(std::string_view address) {
  return address.substr(address.starts_with('/') ? 1 : 0);
}

}  // namespace

void Channels::send(const Name& receiver, std::vector<Datum> args) {
  spend(limits::recordSteps);
  const Timing& timing = machine_.registers.activity->timing;
  if (machine_.conductor.isSilent() || machine_.performance.isStale(timing)) return;
  if (receiver.channel && receiver.channel->path) {
    std::string text;
    for (const Datum& arg : args) text += toText(toValue(arg));
    return machine_.emit(record::FileWrite{*receiver.channel->path, std::move(text), false, machine_.where(),
                                           receiver.channel->evaluated});
  }
  if (((receiver.tracks | timing.tracks) & muted_) != 0) return;
  if (receiver.channel) return sendOsc(receiver, std::move(args));
  deliver(record::Message{receiver.text, std::move(args)});
}

void Channels::deliver(Record::Body message) {
  for (Gate* gate : gates) {
    if (gate->takes(message)) return;
  }
  machine_.emit(std::move(message));
}

bool Channels::isPassing() const {
  return std::any_of(gates.begin(), gates.end(), [](const Gate* gate) { return gate->isPassing(); });
}

void Channels::send(const std::string& receiver, std::vector<Datum> args) {
  if (isCommandReceiver(receiver)) return runCommandMessage(machine_, receiver, std::move(args));
  const Program& program = machine_.program();
  const auto known = program.names.find(receiver);
  if (known != program.names.end()) return send(known->second, std::move(args));
  send(Name{receiver, muted_ == 0 ? 0 : program.tracksOf(receiver)}, std::move(args));
}

void Channels::sendOsc(const Name& name, std::vector<Datum> args) {
  const Channel& channel = *name.channel;
  std::optional<std::string> address = channel.address;
  if (channel.addressVariable) {
    const Value& value = channel.addressVariable->in(channel.frame.get()).value;
    if (value.is(Type::string)) address = value.asString();
  } else if (!address && !args.empty() && std::holds_alternative<std::string>(args[0].value)) {
    address = toText(args[0]);
    args.erase(args.begin());
  }
  if (!address) {
    fail("the OSC channel {} has no address: {} must be a string", name.text,
         channel.addressVariable ? "its variable" : "the first argument");
  }
  const Runtime::OscFormat& format = machine_.oscFormat;
  deliver(record::OscSend{name.text, channel.host, channel.port, std::move(*address), std::move(args),
                          format.arrays, format.doubles, format.int64s, channel.evaluated});
}

void Channels::open(Name& name, Channel channel, Span declaration) {
  channel.evaluated = machine_.isEvaluated() || machine_.isEvaluated(declaration);
  if (channel.path)
    machine_.emit(record::FileWrite{*channel.path, {}, true, machine_.where(), channel.evaluated});
  name.channel = &(outputs_[&name] = std::move(channel));
}

void Channels::closeFile(Name& name) {
  if (!name.channel || !name.channel->path) fail("no file is open as {}", name.text);
  name.channel = nullptr;
  outputs_.erase(&name);
}

bool Channels::usesPort(int port) const {
  return std::any_of(inputs_.begin(), inputs_.end(),
                     [port](const auto& entry) { return entry.second.port == port; });
}

void Channels::listen(const std::string& name, OscInput input) {
  const int port = input.port;
  const bool evaluated = machine_.isEvaluated() || machine_.isEvaluated(input.span);
  const int oldPort = std::exchange(inputs_[name], std::move(input)).port;
  if (oldPort != 0 && !usesPort(oldPort)) machine_.emit(record::OscListen{oldPort, false});
  // Asked each time, so that a port that was taken is tried again in the next run.
  machine_.emit(record::OscListen{port, true, evaluated});
}

void Channels::switchInput(const std::string& name, bool on) {
  if (const auto input = inputs_.find(name); input != inputs_.end()) {
    input->second.on = on;
  } else if (!machine_.program().name(name).channel) {
    fail("no OSC channel is called {}", name);
  }
}

void Channels::receive(int port, const std::string& address, const std::vector<Datum>& args) {
  // Copies, since a whenever may declare a channel again.
  std::vector<OscInput> takers;
  for (const auto& entry : inputs_) {
    const OscInput& input = entry.second;
    if (input.on && input.port == port &&
        (!input.address || withoutSlash(*input.address) == withoutSlash(address))) {
      takers.push_back(input);
    }
  }
  for (const OscInput& input : takers) {
    Tab values;
    if (!input.address) values.push_back(Value::string(address));
    for (const Datum& arg : args) values.push_back(toValue(arg));
    if (input.address && values.size() != input.variables.size()) {
      machine_.report({fmt::format("{} came with {} values for {} variables", address, values.size(),
                                   input.variables.size()),
                       input.span});
    }
    const std::size_t count = std::min(values.size(), input.variables.size());
    for (std::size_t i = 0; i < count; ++i)
      machine_.store(input.variables[i].in(input.frame.get()), values[i]);
    for (std::size_t i = 0; i < count; ++i) machine_.notify(input.variables[i].in(input.frame.get()));
  }
}

bool Channels::mute(const std::string& track, bool muted) {
  const std::vector<Track>& tracks = machine_.program().tracks;
  const auto found = std::find_if(tracks.begin(), tracks.end(), [&](const Track& one) {
    return one.name == track || one.name == "track::" + track;
  });
  if (found == tracks.end()) return false;
  const std::uint32_t bit = 1U << (found - tracks.begin());
  const auto apply = [&](std::uint32_t& mask) { mask = muted ? mask | bit : mask & ~bit; };
  apply(muted_);
  if (machine_.registers.activity == &machine_.root() || machine_.conductor.state() == Transport::stopped) {
    apply(mutedFromOutside_);
  }
  return true;
}

std::vector<std::string> Channels::mutedTracks() const {
  std::vector<std::string> names;
  const std::vector<Track>& tracks = machine_.program().tracks;
  for (std::size_t index = 0; index < tracks.size(); ++index) {
    if ((muted_ >> index & 1U) != 0) names.push_back(tracks[index].name);
  }
  return names;
}

bool Channels::isMuted(const std::string& receiver) const {
  if (muted_ == 0) return false;
  const Program& program = machine_.program();
  const auto known = program.names.find(receiver);
  return ((known != program.names.end() ? known->second.tracks : program.tracksOf(receiver)) & muted_) != 0;
}

std::shared_ptr<Channels::Line> Channels::line(const std::string& receiver) {
  std::shared_ptr<Line>& line = lines_[receiver];
  if (!line) line = std::make_shared<Line>();
  return line;
}

// The operator's mutes last from run to run; the score's own do not.
void Channels::beginRun() {
  muted_ = mutedFromOutside_;
  lines_.clear();
}

void Channels::closeAll() {
  std::set<int> ports;
  for (const auto& entry : inputs_) ports.insert(entry.second.port);
  for (const int port : ports) machine_.emit(record::OscListen{port, false});
  forget();
}

void Channels::forget() {
  outputs_.clear();
  inputs_.clear();
  lines_.clear();
  muted_ = mutedFromOutside_ = 0;
}

}  // namespace colla::engine
