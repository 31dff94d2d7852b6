#include "server/requests/output_requests.hpp"

#include <algorithm>
#include <thread>
#include <utility>

#include "server/codec/convert.hpp"
#include "server/codec/stored_settings.hpp"
#include "server/io/osc/destinations.hpp"
#include "server/io/outputs/options.hpp"
#include "server/io/outputs/patchbay.hpp"
#include "server/io/outputs/ports/ports.hpp"
#include "server/live/cue_sender.hpp"
#include "server/live/engine_service.hpp"
#include "server/requests/handler_helpers.hpp"
#include "server/support/console_messages.hpp"
#include "server/support/data_folder.hpp"
#include "server/support/failure.hpp"
#include "server/web/http/api_server.hpp"

namespace colla::server::requests {
namespace {

using codec::validText;
using outputs::Destination;
using outputs::Routing;
using outputs::Summary;
using web::CallPtr;

// How long a start waits for a device. Less may lose the first notes to a large soundfont.
constexpr Seconds longestOpening{5};
constexpr Seconds openingPeriod{0.01};

// Both enumerations are in the protocol's order.
void fill(v1::Destination& out, const Destination& destination) {
  out.set_kind(static_cast<v1::Destination::Kind>(destination.kind));
  out.set_address(destination.address);
}

v1::Routing toMessage(const Routing& routing) {
  v1::Routing out;
  for (const outputs::Route& route : routing.routes) {
    v1::Routing::Route& added = *out.add_routes();
    added.set_receivers(route.receivers);
    fill(*added.mutable_to(), route.to);
    added.set_channel(route.channel);
  }
  for (const auto& [of, latency] : routing.latencies) {
    v1::Routing::Latency& added = *out.add_latencies();
    fill(*added.mutable_of(), of);
    added.set_seconds(latency.count());
  }
  out.set_synth_device(routing.synthDevice);
  out.set_synth_gain(routing.synthGain);
  return out;
}

Destination toDestination(const v1::Destination& message) {
  if (!v1::Destination::Kind_IsValid(message.kind()))
    throw Failure(Failure::Kind::badArgument, "a destination is of an unknown kind");
  return {static_cast<Destination::Kind>(message.kind()), message.address()};
}

Routing toRouting(const v1::Routing& message) {
  Routing routing{.synthDevice = message.synth_device(), .synthGain = message.synth_gain()};
  routing.routes.reserve(message.routes().size());
  for (const v1::Routing::Route& route : message.routes())
    routing.routes.push_back(
        {route.receivers(), toDestination(route.to()), static_cast<int>(route.channel())});
  for (const v1::Routing::Latency& latency : message.latencies())
    routing.latencies[toDestination(latency.of())] = Seconds(latency.seconds());
  outputs::check(routing);
  return routing;
}

}  // namespace

struct OutputRequests::State {
  State(web::ApiServer& clients, EngineService& engine, const std::string& dataFolder, OutputOptions given,
        const std::vector<std::string>& rules)
      : api(clients),
        service(engine),
        folder(stateFolder(dataFolder)),
        options(std::move(given)),
        allowed(rules) {}

  std::filesystem::path file(const char* name) const { return folder / name; }

  // What a request set holds, unless the command line has said something new since.
  Routing firstRouting() const {
    const Routing& flags = options.routing;
    try {
      v1::Routing saved, flagsThen;
      if (!codec::readStored(file("routing.json"), saved)) return flags;
      codec::readStored(file("routing-flags.json"), flagsThen);
      if (flags != Routing{} && flags != toRouting(flagsThen)) return flags;
      console::info("the routing is as it was last set, from " + file("routing.json").string());
      return toRouting(saved);
    } catch (const Failure& failure) {
      service.alarm({"routing", std::string("the saved routing is not in use: ") + failure.what()});
      console::warning(std::string("the saved routing is not in use: ") + failure.what());
      return flags;
    }
  }

  // On the worker's strand. A folder that cannot be written does not keep a concert from being routed.
  void save(const Routing& routing) const {
    std::string problem;
    try {
      codec::writeStored(file("routing.json"), toMessage(routing));
      codec::writeStored(file("routing-flags.json"), toMessage(options.routing));
    } catch (const Failure& failure) {
      problem = std::string("the routing will not outlast a restart: ") + failure.what();
    }
    service.alarm({"routing", problem});
  }

  // On the network's strand.
  void publish(const Summary& summary) {
    *shown.mutable_routing() = toMessage(summary.routing);
    shown.clear_outputs();
    for (const Summary::Output& output : summary.outputs) {
      v1::Outputs::Output& added = *shown.add_outputs();
      fill(*added.mutable_destination(), output.destination);
      added.set_state(static_cast<v1::Outputs::Output::State>(output.health.state));
      added.set_detail(validText(output.health.detail));
      added.set_latency(output.health.latency.count());
    }
    shown.clear_receivers();
    for (const Summary::Receiver& receiver : summary.receivers) {
      v1::Outputs::Receiver& added = *shown.add_receivers();
      added.set_name(validText(receiver.name));
      added.set_instrument(receiver.instrument);
      for (const Destination& to : receiver.to) fill(*added.add_to(), to);
    }
    api.broadcaster().publishState(v1::TOPIC_OUTPUTS, shown, serverTime());
  }

  void getOutputs(const CallPtr& call) {
    worker.post([this, call] {
      std::vector<std::string> ports, devices;
      call->attempt([&] {
        ports = outputs::listMidiDestinations();
        devices = outputs::listSoundDevices();
      });
      call->finish([this, call, ports, devices] {
        shown.clear_midi_ports();
        for (const std::string& name : ports) shown.add_midi_ports(validText(name));
        shown.clear_audio_devices();
        for (const std::string& name : devices) shown.add_audio_devices(validText(name));
        api.broadcaster().publishState(v1::TOPIC_OUTPUTS, shown, serverTime());
        *call->response().mutable_outputs() = shown;
      });
    });
  }

  void setRouting(const CallPtr& call) {
    worker.post([this, call, routing = toRouting(call->request.set_routing())] {
      const bool accepted = call->attempt([&] {
        for (const outputs::Route& route : routing.routes) {
          const bool remote =
              route.to.kind == Destination::Kind::pd || route.to.kind == Destination::Kind::osc;
          if (remote && !isOnCommandLine(options, route.to))
            allowed.check(parseEndpoint(route.to.address).value_or(Endpoint{}));
        }
        save(routing);
      });
      if (!accepted) return call->finish();
      service.post([this, routing](auto&, Seconds) { service.cues().setRouting(routing); },
                   [call] { call->finish(); });
    });
  }

  void silence(const CallPtr& call) {
    onEngine(service, call, [this, sender = call->session->peer()](auto&, Seconds) {
      service.tell(log::input::Command{"stop", {}}, sender);
      service.cues().silence();
    });
  }

  web::ApiServer& api;
  EngineService& service;
  const std::filesystem::path folder;
  const OutputOptions options;
  const osc::Destinations allowed;
  v1::Outputs shown;               // on the network's strand
  Strand worker{"colla-routing"};  // for drivers, name lookups and the disk
};

OutputRequests::OutputRequests(web::ApiServer& api, EngineService& engine, const std::string& dataFolder,
                               const OutputOptions& options, const std::vector<std::string>& allowed)
    : state_(std::make_unique<State>(api, engine, dataFolder, options, allowed)) {
  State* state = state_.get();
  for (const Endpoint& peer : options.oscOut) state->shown.add_osc_out(toText(peer));
  api.routes().add(v1::Request::kGetOutputs, [state](const CallPtr& call) { state->getOutputs(call); });
  api.routes().add(v1::Request::kSetRouting, [state](const CallPtr& call) { state->setRouting(call); });
  api.routes().add(v1::Request::kSilence, [state](const CallPtr& call) { state->silence(call); });

  engine.strand().post([state, routing = state->firstRouting()] {
    CueSender& cues = state->service.cues();
    cues.watch([state](const Summary& summary) {
      state->api.network().post([state, summary] { state->publish(summary); });
    });
    cues.setRouting(routing);
  });
  // A score may send as it loads.
  awaitOpening();
}

OutputRequests::~OutputRequests() = default;

void OutputRequests::awaitOpening() {
  EngineService& engine = state_->service;
  for (const Seconds end = serverTime() + longestOpening; serverTime() < end;) {
    Summary summary;
    engine.strand().await([&] { summary = engine.cues().summary(); });
    if (std::none_of(summary.outputs.begin(), summary.outputs.end(), [](const Summary::Output& output) {
          return output.health.state == outputs::Health::State::opening;
        })) {
      return;
    }
    std::this_thread::sleep_for(openingPeriod);
  }
}

void OutputRequests::stop() { state_->worker.stop(); }

}  // namespace colla::server::requests
