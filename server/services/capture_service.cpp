#include "server/services/capture_service.hpp"

#include <cstring>
#include <utility>

#include "server/services/services.hpp"
#include "server/support/failure.hpp"

namespace colla::server {

namespace {

using Kind = InputSpec::Kind;
using follower::Follower;

// Between tries to open a device that has gone: load on its driver against the time without it.
constexpr Seconds reopenPeriod{1};
// Audio that may wait for the follower: 30 s at 48 kHz, which a stream may bring at once.
constexpr std::size_t mostUnheardSamples = 1'500'000;

}  // namespace

void CaptureService::stop() {
  drivers_.stop();
  strand_.stop();
  input_ = {};
}

void CaptureService::select(InputSpec spec, Locator locate, Selected selected) {
  drivers_.post([this, spec = std::move(spec), locate = std::move(locate), selected = std::move(selected)] {
    try {
      install(openInPlaceOfCurrent(spec, locate));
    } catch (const std::exception&) {
      return selected(0, std::current_exception());
    }
    services_.engine.announce(installed_, [selected, ticket = ticket_] { selected(ticket, nullptr); });
  });
}

void CaptureService::abandon(Ticket ticket) {
  drivers_.post([this, ticket] {
    if (ticket != ticket_) return;
    install({});
    warn("the client that was sending the audio has gone; there is no input now");
    services_.engine.announce(installed_, {});
  });
}

CaptureService::Input CaptureService::open(InputSpec spec, const Locator& locate) {
  Input input;
  switch (spec.kind) {
    case Kind::none: break;
    case Kind::device: input.source = openDevice(spec); break;
    case Kind::file: input.source = openFile(spec, spec.data ? spec.name : locate(spec.name)); break;
    case Kind::player: input.source = openPlayer(); break;
    case Kind::midi: input.source = openMidiPort(spec); break;
    case Kind::stream: input.stream.emplace(spec.sampleRate); break;
    case Kind::pitches:
      if (spec.oscPort != 0) input.source = openOscPitches(services_.options.osc.host, spec.oscPort);
      break;
  }
  spec.data.reset();
  input.spec = std::move(spec);
  return input;
}

// A port or a device that allows one user may be busy only because this server holds it. ALSA does
// not even list such a device.
CaptureService::Input CaptureService::openInPlaceOfCurrent(const InputSpec& spec, const Locator& locate) {
  try {
    return open(spec, locate);
  } catch (const Failure& failure) {
    const bool samePort = spec.kind == Kind::pitches && spec.oscPort == installed_.oscPort;
    const bool sameDevice =
        spec.kind == Kind::device && strcasestr(installed_.name.c_str(), spec.name.c_str());
    const bool busy = failure.kind() != Failure::Kind::badArgument;
    if (spec.kind != installed_.kind || !busy || !(samePort || sameDevice)) throw;
  }
  const InputSpec previous = installed_;
  install({});
  try {
    return open(spec, locate);
  } catch (const Failure&) {
    try {
      install(open(previous, locate));
    } catch (const Failure& failure) {
      warn(failure.what());
      services_.engine.announce(installed_, {});
    }
    throw;
  }
}

void CaptureService::install(Input input) {
  installed_ = input.spec;
  input.ticket = ++ticket_;
  // The old input comes back in `input`, and is closed on this strand.
  strand_.await([&] {
    std::swap(input_, input);
    audioBroken_ = true;
    timer_.cancel();
    if (!input_.source) return;
    input_.source->onRun(run_);
    poll();
  });
}

void CaptureService::reopen(Ticket ticket) {
  if (ticket != ticket_) return;
  install({.spec = installed_});
  try {
    install(open(installed_, {}));
    services_.engine.report(engine::record::Info{"the input is back: " + toText(installed_)});
  } catch (const Failure&) {
    retry_.at(serverTime() + reopenPeriod, [this, current = ticket_] { reopen(current); });
  }
}

void CaptureService::onRun(RunState run) {
  strand_.post([this, run = std::move(run)] {
    run_ = run;
    if (input_.source) input_.source->onRun(run_);
  });
}

void CaptureService::poll() {
  const Seconds now = serverTime();
  timer_.at(now + input_.source->period(), [this] { poll(); });
  input_.source->poll(now, *this);
}

void CaptureService::takePitch(double note, std::optional<double> velocity) {
  if (input_.spec.kind != Kind::pitches) {
    throw Failure(Failure::Kind::wrongState,
                  "the input is " + toText(input_.spec) + "; select pitches first");
  }
  velocity ? midi(serverTime(), noteMessage(note, *velocity)) : pitch(serverTime(), note, 1);
}

void CaptureService::takeAudio(Ticket ticket, std::uint32_t sequence, std::vector<float> samples) {
  if (!input_.stream || ticket != input_.ticket) {
    throw Failure(Failure::Kind::wrongState, "the input is not this client's stream; select stream first");
  }
  input_.stream->push(serverTime(), sequence, std::move(samples), *this);
}

void CaptureService::audio(Seconds start, std::vector<float> samples, double rate) {
  if (unheardSamples_ > (overwhelmed_ ? 0 : mostUnheardSamples)) {
    if (!std::exchange(overwhelmed_, true)) warn("the listener cannot keep up, and skips some audio");
    audioBroken_ = true;
    return;
  }
  overwhelmed_ = false;
  unheardSamples_ += samples.size();
  if (std::exchange(audioBroken_, false) && audioEnd_) gap(std::max(start - *audioEnd_, Seconds::zero()));
  audioEnd_ = start + Seconds(samples.size() / rate);
  services_.follower.listen([this, start, samples = std::move(samples), rate](Follower& follower) {
    unheardSamples_ -= samples.size();
    return follower.hearAudio(start, samples, rate);
  });
}

void CaptureService::gap(Seconds length) {
  services_.follower.listen([length](Follower& follower) {
    follower.hearGap(length);
    return std::span<const follower::Finding>();
  });
}

void CaptureService::midi(Seconds time, MidiMessage message) {
  services_.follower.listen([=](Follower& follower) { return follower.hearMidi(time, message); });
}

void CaptureService::pitch(Seconds time, double note, double amplitude) {
  services_.follower.listen([=](Follower& follower) { return follower.hearPitch(time, note, amplitude); });
}

void CaptureService::warn(const std::string& text) {
  services_.engine.report(engine::record::Warning{"", text});
}

void CaptureService::vanished(const std::string& text) {
  timer_.cancel();
  services_.engine.report(engine::record::Error{"", text + "; it will be used again when it is back"});
  drivers_.post([this, ticket = input_.ticket] { reopen(ticket); });
}

void CaptureService::finished() {
  if (!input_.spec.loop)
    return services_.engine.report(engine::record::Info{"the input has come to its end"});
  services_.engine.post([](engine::Engine& engine, Seconds now) {
    if (engine.status().transport != engine::Transport::following) return;
    engine.command(now, "stop");
    engine.command(now, "start");
  });
}

}  // namespace colla::server
