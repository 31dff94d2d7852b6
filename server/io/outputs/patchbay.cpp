#include "server/io/outputs/patchbay.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace colla::server::outputs {
namespace {

namespace record = engine::record;
using engine::Datum;
using engine::Transport;
using State = Health::State;

const Destination synth{Destination::Kind::synth, {}};

// How much of the listener's own delay is made up for. More trusts the onset of a doubtful note.
constexpr Seconds longestAge{0.1};
// A note this fresh is still struck on an output that has only just opened.
constexpr Seconds lateEntry{1};
constexpr std::size_t mostReceivers = 4096;  // that are remembered; a score can compute any number
constexpr std::size_t shownReceivers = 256;
constexpr std::size_t mostWarnings = 64;
constexpr std::size_t mostWaiting = 1 << 16;

Datum whole(int number) { return {std::int64_t{number}}; }
Datum word(const char* text) { return {std::string(text)}; }

}  // namespace

void MessageSink::play(const Gesture& gesture, int /*channel*/) {
  using Kind = Gesture::Kind;
  const int key = static_cast<int>(std::lround(gesture.pitch));
  const Datum pitch = key == gesture.pitch ? whole(key) : Datum{gesture.pitch};
  record::Message message{gesture.part, {}};
  switch (gesture.kind) {
    case Kind::strike:
    case Kind::release: message.args = {pitch, whole(gesture.value)}; break;
    case Kind::control: message.args = {word("cc"), whole(gesture.number), whole(gesture.value)}; break;
    case Kind::program: message.args = {word("program"), whole(gesture.number)}; break;
    case Kind::drums: message.args = {word("drums"), whole(gesture.value)}; break;
    case Kind::bend: message.args = {word("bend"), {gesture.pitch}}; break;
  }
  send(message);
}

void MessageSink::cut() { send({"colla", {word("silence")}}); }

Patchbay::Patchbay(Host& host, std::vector<Destination> taps) : host_(host), taps_(std::move(taps)) {}

bool Patchbay::isTap(const Destination& destination) const {
  return std::find(taps_.begin(), taps_.end(), destination) != taps_.end();
}

void Patchbay::setRouting(Seconds now, Routing routing) {
  const bool rerouted = routing.routes != routing_.routes;
  if (rerouted) breakOff(now);
  dealGestures();
  if (routing.synthDevice != routing_.synthDevice) closePort(synth);
  routing_ = std::move(routing);
  for (auto& [name, known] : receivers_) known.routes = routesOf(routing_, name, known.instrument);
  for (auto& [destination, port] : ports_) {
    port.sink->setGain(routing_.synthGain);
    if (rerouted) restate(now, destination, Seconds::max());
  }
  openPorts(now);
  changed_ = true;
}

void Patchbay::openPorts(Seconds now) {
  dealGestures();
  portsStale_ = false;
  std::set<Destination> wanted(taps_.begin(), taps_.end());
  for (const Route& route : routing_.routes) {
    if (route.to.kind != Destination::Kind::none) wanted.insert(route.to);
  }
  for (const std::string& name : instruments_) {
    for (const Route& route : receiver(name).routes) wanted.insert(route.to);
  }
  for (auto port = ports_.begin(); port != ports_.end();) {
    const Destination destination = (port++)->first;
    if (!wanted.contains(destination)) closePort(destination);
  }
  for (const Destination& destination : wanted) {
    if (ports_.contains(destination)) continue;
    Opened opened = host_.open(destination, routing_, ++tickets_);
    opened.sink->setGain(routing_.synthGain);
    ports_[destination] = {
        std::move(opened.sink), tickets_, {opened.ready ? State::ready : State::opening}, opened.ready};
    restate(now, destination, now - lateEntry);
    changed_ = true;
  }
}

void Patchbay::closePort(const Destination& destination) {
  auto port = ports_.extract(destination);
  if (!port) return;
  deliver(port.mapped(), Seconds::max());
  host_.close(port.key(), std::move(port.mapped().sink));
  changed_ = true;
}

bool Patchbay::setHealth(Seconds now, std::uint64_t ticket, const Health& health) {
  const auto found = std::find_if(ports_.begin(), ports_.end(),
                                  [ticket](const auto& entry) { return entry.second.ticket == ticket; });
  if (found == ports_.end()) return false;
  const Destination& destination = found->first;
  Port& port = found->second;
  dealGestures();
  const State before = std::exchange(port.health, health).state;
  changed_ = true;
  port.waiting.clear();
  if (health.state != State::ready) return true;
  if (std::exchange(port.wasReady, true) && !destination.playsNotes()) {
    // Releases were lost while it was away.
    for (const std::string& name : instruments_) {
      for (const Route& route : receiver(name).routes) {
        if (route.to == destination) port.sink->send({name, {word("off")}});
      }
    }
  }
  restate(now, destination, before == State::opening ? now - lateEntry : Seconds::max());
  return true;
}

void Patchbay::restate(Seconds now, const Destination& destination, Seconds since) {
  Port& port = ports_.at(destination);
  if (port.health.state != State::ready || isTap(destination)) return;
  deliver(port, Seconds::max());
  std::vector<int> reserved;
  for (const Route& route : routing_.routes) {
    if (route.to == destination && route.channel != 0) reserved.push_back(route.channel);
  }
  port.sink->reset(reserved);
  for (const Gesture& gesture : ensemble_.restate(now, since)) {
    const Receiver& to = receiver(gesture.part);
    for (const Route& route : to.routes) {
      if (route.to == destination && (to.instrument || destination.playsNotes()))
        port.sink->play(gesture, route.channel);
    }
  }
}

const Patchbay::Receiver& Patchbay::receiver(const std::string& name) {
  if (const auto known = receivers_.find(name); known != receivers_.end()) return known->second;
  const bool instrument = instruments_.contains(name);
  changed_ = changed_ || receivers_.size() < shownReceivers;
  Receiver& entry = receivers_.size() < mostReceivers ? receivers_[name] : overflow_;
  return entry = {instrument, routesOf(routing_, name, instrument)};
}

void Patchbay::noteReceivers(const std::vector<engine::ActionOutline>& actions) {
  for (const engine::ActionOutline& action : actions) {
    const bool command = action.name.starts_with("antescofo");
    if (action.kind == "message" && !action.name.empty() && !command) receiver(action.name);
    noteReceivers(action.children);
  }
}

void Patchbay::take(const engine::Record& record) {
  const bool newRun = std::exchange(runStart_, record.runStart).value_or(record.runStart) != record.runStart;
  if (newRun) warned_.clear();
  ensemble_.follow(record);
  if (const auto* message = std::get_if<record::Message>(&record.body)) {
    takeMessage(record.time, *message);
  } else if (const auto* event = std::get_if<record::Event>(&record.body)) {
    dealGestures();
    eventTime_ = event->onset > record.time ? std::nullopt : std::optional(record.time);
    resting_ = score_ && event->index < score_->events.size() && score_->events[event->index].groups.empty();
  } else if (const auto* change = std::get_if<record::TransportChange>(&record.body)) {
    transport_ = change->state;
    if (transport_ == Transport::stopped || transport_ == Transport::paused) breakOff(record.time);
  } else if (std::holds_alternative<record::ScoreChange>(record.body)) {
    // A preloaded score that takes over a run keeps the instruments.
    if (transport_ != Transport::stopped || newRun) return;
    ensemble_.clear(record.time);
    dealGestures();
    instruments_.clear();
    receivers_.clear();
    warned_.clear();
    for (const auto& entry : ports_) restate(record.time, entry.first, Seconds::max());
    portsStale_ = changed_ = true;
  }
}

void Patchbay::takeMessage(Seconds now, const record::Message& message) {
  for (const Destination& tap : taps_) deal(tap, {now, message}, false);
  if (Ensemble::isDeclaration(message) && instruments_.size() < mostReceivers &&
      instruments_.insert(message.to).second) {
    receivers_.erase(message.to);
    portsStale_ = changed_ = true;
  }
  const Receiver& to = receiver(message.to);
  const bool sounds = std::any_of(to.routes.begin(), to.routes.end(),
                                  [](const Route& route) { return route.to.playsNotes(); });
  const std::optional<std::string> problem =
      to.instrument || sounds ? ensemble_.play(now, message) : std::nullopt;
  bool taken = false;
  for (const Route& route : to.routes) {
    if (route.to.playsNotes() || (to.instrument && !problem)) continue;
    if (!isTap(route.to)) deal(route.to, {now, message}, false);
    taken = true;
  }
  if (problem && sounds && !taken && warned_.size() < mostWarnings && warned_.insert(message.to).second)
    host_.warn("\"" + message.to + "\" cannot play a message: " + *problem);
}

void Patchbay::load(const std::shared_ptr<const engine::Score>& score) {
  if (std::exchange(score_, score) == score) return;
  ensemble_.load(score);
  noteReceivers(score->opening);
  for (const engine::Event& event : score->events) noteReceivers(event.actions);
}

void Patchbay::settle(const engine::Engine& engine, Seconds now) {
  if (portsStale_) openPorts(now);
  ensemble_.breakOff(now, [&engine](const std::string& part) { return engine.isMuted(part); });
  advanceTo(now);
}

void Patchbay::dealGestures() {
  for (const Gesture& gesture : ensemble_.takeGestures()) {
    if (resting_ && gesture.kind == Gesture::Kind::strike) host_.echo(gesture.pitch);
    const Receiver& to = receiver(gesture.part);
    for (const Route& route : to.routes) {
      if ((to.instrument || route.to.playsNotes()) && !isTap(route.to))
        deal(route.to, {gesture.time, gesture, route.channel}, gesture.urgent);
    }
  }
}

// The engine runs early enough for the slowest port, so the others wait. What an event of the
// musician's sets off at once cannot be early, and waits for nothing.
void Patchbay::deal(const Destination& destination, Waiting item, bool urgent) {
  const auto found = ports_.find(destination);
  if (found == ports_.end() || found->second.health.state != State::ready) return;
  Port& port = found->second;
  const Seconds now = item.due;
  const bool early =
      transport_ == Transport::playing || (transport_ == Transport::following && now != eventTime_);
  if (early && !urgent) item.due += longestLatency() - latencyOf(destination, port);
  if (urgent) {
    const std::string& part = std::get<Gesture>(item.body).part;
    std::erase_if(port.waiting, [&](const Waiting& other) {
      const auto* gesture = std::get_if<Gesture>(&other.body);
      return gesture != nullptr && gesture->kind == Gesture::Kind::strike && gesture->part == part;
    });
  }
  const bool atOnce = item.due == now || port.waiting.size() == mostWaiting;
  port.waiting.push_back(std::move(item));
  // Nothing overtakes, or a release could come before its note.
  if (atOnce) deliver(port, Seconds::max());
}

void Patchbay::deliver(Port& port, Seconds until) {
  for (; !port.waiting.empty() && port.waiting.front().due <= until; port.waiting.pop_front()) {
    const Waiting& item = port.waiting.front();
    if (const auto* gesture = std::get_if<Gesture>(&item.body)) {
      port.sink->play(*gesture, item.channel);
    } else {
      port.sink->send(std::get<record::Message>(item.body));
    }
  }
}

Seconds Patchbay::latencyOf(const Destination& destination, const Port& port) const {
  const auto set = routing_.latencies.find(destination);
  return set != routing_.latencies.end() ? set->second : port.health.latency;
}

Seconds Patchbay::longestLatency() const {
  Seconds longest{};
  for (const auto& [destination, port] : ports_) longest = std::max(longest, latencyOf(destination, port));
  return longest;
}

Seconds Patchbay::lead(Seconds age) {
  // A rest that comes by the clock is reported ahead of its time, so its age is negative.
  const Seconds lead =
      std::max(Seconds{}, longestLatency() + std::min(age, instruments_.empty() ? Seconds{} : longestAge));
  ensemble_.setLead(lead);
  return lead;
}

void Patchbay::advanceTo(Seconds now) {
  ensemble_.advanceTo(now);
  dealGestures();
  for (auto& entry : ports_) deliver(entry.second, now);
}

std::optional<Seconds> Patchbay::nextDeadline() const {
  std::optional<Seconds> next = ensemble_.nextDeadline();
  for (const auto& entry : ports_) {
    const std::deque<Waiting>& waiting = entry.second.waiting;
    if (!waiting.empty()) next = std::min(next.value_or(Seconds::max()), waiting.front().due);
  }
  return next;
}

void Patchbay::breakOff(Seconds now) {
  ensemble_.breakOff(now);
  dealGestures();
  for (auto& entry : ports_) deliver(entry.second, Seconds::max());
}

void Patchbay::silence(Seconds now) {
  breakOff(now);
  for (auto& [destination, port] : ports_) {
    if (port.health.state == State::ready && !isTap(destination)) port.sink->cut();
  }
}

bool Patchbay::takeChange() { return std::exchange(changed_, false); }

Summary Patchbay::summary() const {
  Summary summary{routing_, {}, {}};
  summary.outputs.reserve(ports_.size());
  for (const auto& [destination, port] : ports_)
    summary.outputs.push_back(
        {destination, {port.health.state, port.health.detail, latencyOf(destination, port)}});
  for (const auto& [name, known] : receivers_) {
    if (summary.receivers.size() == shownReceivers) break;
    summary.receivers.push_back({name, known.instrument, {}});
    for (const Route& route : known.routes) summary.receivers.back().to.push_back(route.to);
  }
  return summary;
}

}  // namespace colla::server::outputs
