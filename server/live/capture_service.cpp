#include "server/live/capture_service.hpp"

#include <cmath>
#include <cstring>
#include <utility>

#include "server/live/engine_service.hpp"
#include "server/live/follower_service.hpp"
#include "server/log/performance_log.hpp"
#include "server/support/failure.hpp"
#include "server/support/metrics.hpp"

namespace colla::server {

namespace {

using Kind = InputSpec::Kind;
using follower::Follower;

// Between tries to open a device that has gone: load on its driver against the time without it.
constexpr Seconds reopenPeriod{1};
// Audio that may wait for the follower: 30 s at 48 kHz, which a stream may bring at once.
constexpr std::size_t mostUnheardSamples = 1'500'000;
// Between two reports of the same trouble with the audio.
constexpr Seconds reportPeriod{5};
constexpr const char* alarmKey = "input";

metrics::Number overruns("input_overruns_total", "Times that the audio input dropped samples.");
metrics::Number badSamples("input_bad_samples_total",
                           "Samples that were NaN or infinite, and were heard as silence.");
metrics::Number waitingSamples("input_waiting_samples", "Samples on their way to the listener.");

bool isTimeToReport(Seconds& next) {
  const Seconds now = serverTime();
  if (now < next) return false;
  next = now + reportPeriod;
  return true;
}

}  // namespace

CaptureService::CaptureService(FollowerService& follower, EngineService& engine, log::PerformanceLog& log,
                               std::string oscHost)
    : follower_(follower), engine_(engine), log_(log), oscHost_(std::move(oscHost)) {
  strand_.requestRealtime();
}

void CaptureService::stop() {
  drivers_.stop();
  strand_.stop();
  input_ = {};
  present_ = {};
}

void CaptureService::select(InputSpec spec, Locator locate, Selected selected) {
  drivers_.post([this, spec = std::move(spec), locate = std::move(locate), selected = std::move(selected)] {
    try {
      install(openInPlaceOfCurrent(spec, locate));
    } catch (const std::exception&) {
      return selected(0, std::current_exception());
    }
    engine_.alarm({alarmKey, ""});
    engine_.announce(installed_, [selected, ticket = ticket_] { selected(ticket, nullptr); });
  });
}

void CaptureService::abandon(Ticket ticket) {
  drivers_.post([this, ticket] {
    if (ticket != ticket_) return;
    install({});
    const std::string text = "the client that was sending the audio has gone; there is no input now";
    warn(text);
    engine_.alarm({alarmKey, text});
    engine_.announce(installed_, {});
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
      if (spec.oscPort != 0) input.source = openOscPitches(oscHost_, spec.oscPort);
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
      engine_.announce(installed_, {});
    }
    throw;
  }
}

void CaptureService::install(Input input) {
  present_ = input.source ? input.source->presenceCheck() : nullptr;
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
  checkPresence();
}

void CaptureService::checkPresence() {
  if (!present_) return;
  retry_.at(serverTime() + reopenPeriod / 2, [this] {
    if (present_ && !present_()) return lose(ticket_, "the input \"" + installed_.name + "\" has gone");
    checkPresence();
  });
}

void CaptureService::lose(Ticket ticket, const std::string& text) {
  if (ticket != ticket_) return;
  const std::string notice = text + "; it will be used again when it is back";
  engine_.report(engine::record::Error{"", notice});
  engine_.alarm({alarmKey, notice});
  reopen(ticket);
}

void CaptureService::reopen(Ticket ticket) {
  if (ticket != ticket_) return;
  install({.spec = installed_});
  try {
    install(open(installed_, {}));
    engine_.alarm({alarmKey, ""});
    engine_.report(engine::record::Info{"the input is back: " + toText(installed_)});
  } catch (const std::exception&) {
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
  silenceBadSamples(samples);
  log_.hear(start, samples, rate);
  waitingSamples.set(static_cast<std::int64_t>(unheardSamples_ += samples.size()));
  if (std::exchange(audioBroken_, false) && audioEnd_) gap(std::max(start - *audioEnd_, Seconds::zero()));
  audioEnd_ = start + Seconds(samples.size() / rate);
  follower_.listen([this, start, samples = std::move(samples), rate](Follower& follower) {
    waitingSamples.set(static_cast<std::int64_t>(unheardSamples_ -= samples.size()));
    return follower.hearAudio(start, samples, rate);
  });
}

void CaptureService::silenceBadSamples(std::vector<float>& samples) {
  std::int64_t count = 0;
  for (float& sample : samples) {
    if (std::isfinite(sample)) continue;
    sample = 0;
    ++count;
  }
  badSamples.add(count);
  if (count > 0 && isTimeToReport(nextBadSampleReport_))
    warn("the input's audio holds NaN or infinite samples, which are heard as silence");
}

void CaptureService::gap(Seconds length) {
  follower_.listen([length](Follower& follower) {
    follower.hearGap(length);
    return std::span<const follower::Finding>();
  });
}

void CaptureService::midi(Seconds time, MidiMessage message) {
  follower_.listen([=](Follower& follower) { return follower.hearMidi(time, message); });
}

void CaptureService::pitch(Seconds time, double note, double amplitude) {
  follower_.listen([=](Follower& follower) { return follower.hearPitch(time, note, amplitude); });
}

void CaptureService::warn(const std::string& text) { engine_.report(engine::record::Warning{"", text}); }

void CaptureService::overran() {
  overruns.add();
  if (isTimeToReport(nextOverrunReport_))
    warn("some audio from \"" + input_.spec.name + "\" was lost, because the machine did not keep up");
}

void CaptureService::vanished(const std::string& text) {
  timer_.cancel();
  drivers_.post([this, ticket = input_.ticket, text] { lose(ticket, text); });
}

void CaptureService::finished() {
  if (!input_.spec.loop) return engine_.report(engine::record::Info{"the input has come to its end"});
  if (run_.transport != engine::Transport::following) return;
  engine_.command("stop", {}, "looped input");
  engine_.command("start", {}, "looped input");
}

}  // namespace colla::server
