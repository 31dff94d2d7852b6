#include "listener/listener.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "listener/audio/audio_decoder.hpp"
#include "listener/audio/ear.hpp"
#include "listener/meter.hpp"
#include "listener/model/rest_clock.hpp"
#include "listener/model/tempo_tracker.hpp"
#include "listener/notes/note_decoder.hpp"
#include "listener/notes/pitch_segmenter.hpp"

namespace colla::listener {
namespace {

// All in seconds.
constexpr double never = -std::numeric_limits<double>::infinity();
constexpr double tick = 0.01;  // between looks at the clock, for rests among notes
constexpr std::int64_t ticksPerReading = 5;
constexpr double readingPeriod = tick * ticksPerReading;
constexpr double longestCatchUp = 600;  // ticks older than this are passed over
constexpr double audioPatience = 0.5;   // without a block, before there is no signal
constexpr double deadAirPatience = 3;   // likewise with blocks that hold nothing
constexpr double notePatience = 10;     // without a note, before audio is followed again
constexpr double longestRush = 1;       // of delay that timed rests make up for
// How long after it sounds a note of the accompaniment may pass for an attack. More suits slow
// instruments and halls, and hides more of a player who enters early.
constexpr double echoLength = 0.5;
constexpr double entrySlack = 0.25;  // before a rest ends, from when anything may be the player

constexpr double deadAir = -100;                    // dB: below any microphone's own noise
constexpr double noEnergy = -75, fullEnergy = -20;  // dB

double bounded(double value, double low, double high) { return value > low ? std::min(value, high) : low; }
Seconds bounded(Seconds value, double low, double high) { return Seconds(bounded(value.count(), low, high)); }

// Everything that depends on the score.
struct Piece {
  explicit Piece(const Score& score = {}) : context(score) {}

  Context context;
  AudioDecoder audio{context};
  NoteDecoder notes{context};
};

}  // namespace

class Listener::State {
 public:
  State() { reports.reserve(256); }

  void load(const Score& score) {
    const Settings settings = context().settings;
    const float tuning = context().tuning;
    piece = std::make_unique<Piece>(score);
    context().tuning = tuning;
    context().settings = settings;
    context().settings.timedRests = false;
    if (ear_) ear_->expect(context().chart);
    expecting = false;
  }

  void configure(Settings settings) {
    const Settings& old = context().settings;
    if (settings.window != old.window || settings.hop != old.hop) ear_.reset();
    if (ear_) ear_->configure(settings);
    if (settings.transposition != old.transposition) keyboard_.down.reset();
    if (settings.tuning != old.tuning || settings.transposition != old.transposition ||
        settings.fixedTuning != old.fixedTuning || (settings.calibrating && !old.calibrating)) {
      context().tuning = 0;
      piece->audio.forgetTuning();
      piece->notes.forgetTuning();
    }
    if (!settings.detecting) source_ = Source::none;
    context().reporter.timesRests = settings.timedRests;
    context().settings = std::move(settings);
  }

  void expect(std::size_t next, bool sounding, std::optional<Tempo> tempo) {
    const Chart& chart = context().chart;
    expecting = chart.size() > 0;
    if (!expecting) return;
    const int last = static_cast<int>(std::min<std::size_t>(next, chart.size())) - 1;
    sounding_ = sounding && last >= 0;
    const Tempo written = chart[sounding_ ? last : std::min(last + 1, chart.size() - 1)].tempo;
    tempo_.reset(tempo && tempo->bpm > 0 ? bounded(std::log(written.bpm / tempo->bpm), -1.4, 1.4) : 0, last);
    context().reporter.reset(last);
    context().restarts = Restarts(last + 1);
    context().grip = {};
    context().started = context().proven = false;
    piece->notes.forgetOtherMusic();
    source_ = Source::none;
  }

  void hearAudio(double start, std::span<const float> samples, double rate) {
    if (!ear_ || rate != rate_) {
      ear_ = std::make_unique<Ear>(rate, context().settings);
      ear_->expect(context().chart);
      restartStream(streamTime());
      rate_ = rate;
    }
    // Rounding in the caller's sum must not make the times depend on the size of the blocks.
    if (std::abs(start - streamTime() - lead_) > 1e-7) lead_ = start - streamTime();
    if (lastAudio_ == never) lastSound_ = start;
    while (!samples.empty()) {
      const std::size_t taken = ear_->feed(samples);
      samples = samples.subspan(taken);
      streamSamples_ += taken;
      if (ear_->ready()) hearHop(streamTime());
    }
    lastAudio_ = streamTime() + lead_;
  }

  void hearGap(double length) {
    restartStream(streamTime() + length);
    tempo_.interrupt();
    if (listening() && source_ == Source::audio) piece->audio.coast(streamTime());
  }

  void hearMidi(double time, std::span<const std::uint8_t> message) {
    constexpr int noteOff = 0x80, noteOn = 0x90, control = 0xb0, drums = 9, sustain = 64, allSoundOff = 120,
                  allNotesOff = 123;
    advanceTo(time);
    lastMessage_ = time;
    if (message.size() < 3 || (message[0] & 0x0f) == drums || message[1] > 127 || message[2] > 127) return;
    const int kind = message[0] & 0xf0;
    if (kind == control && message[1] == sustain) keyboard_.pedal = message[2] >= 64;
    if (kind == control && (message[1] == allSoundOff || message[1] == allNotesOff)) keyboard_.down.reset();
    if (kind != noteOn && kind != noteOff) return;
    const float pitch = toWritten(message[1]);
    const bool pressed = kind == noteOn && message[2] > 0;
    keyboard_.down[std::lround(pitch)] = pressed;
    if (!pressed) return;
    meter_.strike(message[2] / 127.0);
    hearNote(pitch, false, time);
  }

  void hearPitch(double time, double pitch, double amplitude) {
    advanceTo(time);
    lastMessage_ = time;
    segmenter_.hear(pitch, amplitude, time);
    if (pitch > 0 && amplitude > 0) meter_.strike(std::min(amplitude, 1.0));
    if (!segmenter_.sounding()) keyboard_.down.reset();
    takePitch(time);
  }

  // Ticks lie on a fixed grid, so that the result does not depend on how often this is called.
  void advanceTo(double now) {
    const auto last = static_cast<std::int64_t>(std::floor(now / tick + 1e-6));
    std::int64_t next =
        std::max(ticks_.value_or(last - 1), last - static_cast<std::int64_t>(longestCatchUp / tick)) + 1;
    for (; next <= last; ++next) {
      const double time = static_cast<double>(next) * tick;
      takePitch(time);
      const bool hearingAudio = time < lastAudio_ + audioPatience;
      if (listening() && source_ == Source::none && !hearingAudio) takeUp(Source::notes, time, 0);
      if (listening() && source_ == Source::notes) {
        announce(piece->notes.wait(keyboard_, time), time, 0);
        countRests(time, 0);
      }
      // A postlude outlasts the recording, and an interlude a microphone that fails.
      if (listening() && source_ == Source::audio && !hearingAudio) countRests(time - lead_, lead_);
      if (!hearingAudio && next % ticksPerReading == 0) read(time, lastMessage_ > lastAudio_ - notePatience);
    }
    ticks_ = next - 1;
  }

  void expectEcho(double pitch) {
    echoEnds_[std::lround(toWritten(pitch)) % 12] =
        streamTime() + context().settings.restLead.count() + echoLength;
  }

  Context& context() const { return piece->context; }

  std::unique_ptr<Piece> piece = std::make_unique<Piece>();
  std::vector<Report> reports;
  bool expecting = false;
  RestClock rests;

 private:
  enum class Source { none, audio, notes };

  bool listening() const { return expecting && context().settings.detecting; }

  // The MIDI pitch that the score would have for one that sounds.
  float toWritten(double pitch) const {
    return static_cast<float>(bounded(pitch - context().settings.transposition, 0, 127));
  }

  // Audio is decoded on a clock that counts samples, and so has none of the caller's jitter.
  double streamTime() const { return streamStart_ + static_cast<double>(streamSamples_) / rate_; }
  void restartStream(double time) {
    streamStart_ = time;
    streamSamples_ = 0;
  }

  // Hands the score to the decoder of `source`, whose clock is `lead` behind the caller's.
  void takeUp(Source source, double time, double lead) {
    if (source == source_) return;
    Reporter& reporter = context().reporter;
    const Chart& chart = context().chart;
    const int next = reporter.reported() + 1;
    // A false start may have been taken back since the last event was announced.
    sounding_ = sounding_ && reporter.reported() >= 0;
    if (sounding_) rests.resume(chart, reporter.reported(), time);
    // Nothing marks the start of an opening rest, so it begins with the wait.
    if (!sounding_ && next < chart.size() && chart[next].rest() && !chart[next].manual)
      announce(reporter.pass(time), time, lead);
    reporter.reset(reporter.reported());
    tempo_.interrupt();
    const Start start{
        .time = time, .sounding = sounding_, .pace = {.stretch = static_cast<float>(tempo_.stretch())}};
    source == Source::audio ? piece->audio.start(start) : piece->notes.start(start);
    source_ = source;
  }

  // With `foreseen`, their onsets may be yet to come.
  void announce(std::span<const Verdict> verdicts, double time, double lead, bool foreseen = false) {
    for (const Verdict& verdict : verdicts) {
      const bool opensCount = context().settings.timedRests && context().chart[verdict.node].unstruck &&
                              &verdict == &verdicts.back();
      const double onset = foreseen     ? verdict.onset
                           : opensCount ? time + context().settings.restLead.count()
                                        : std::min(verdict.onset, time);
      sounding_ = true;
      context().started = context().started || verdict.heard;
      const Detection detection{
          .index = static_cast<std::size_t>(verdict.node),
          .onset = Seconds(onset + lead),
          .tempo = tempo_.hear(context().chart, verdict, context().settings.tempoSmoothness),
          .confidence = verdict.confidence};
      reports.push_back({Seconds(time + lead), detection});
      rests.setTempo(detection.tempo);
      rests.begin(context().chart, verdict.node, onset);
    }
  }

  // Each rest is counted from the onset of the one before, so that a long wait does not drift.
  void countRests(double time, double lead) {
    Reporter& reporter = context().reporter;
    const double due = rests.end(time);
    if (!sounding_ || !reporter.isTimed(reporter.reported() + 1)) return;
    if (time + context().settings.restLead.count() + tick / 2 < due) return;
    // After a hole in the input, it goes on from here rather than rush through the bars that were lost.
    const double onset = time - due > longestRush ? time : due;
    announce(reporter.pass(onset), time, lead, true);
    source_ == Source::audio ? piece->audio.keepUp(onset) : piece->notes.keepUp(std::min(onset, time));
  }

  // An introduction often has the soloist's own tune, and the microphone hears the loudspeakers.
  void markEchoes(double time) {
    const Reporter& reporter = context().reporter;
    const int node = reporter.reported();
    const bool resting = reporter.timesRests && sounding_ && context().chart[node].rest() &&
                         (reporter.isTimed(node + 1) || time < rests.end(time) - entrySlack);
    for (std::size_t pitch = 0; pitch < echoEnds_.size(); ++pitch)
      context().echoes[pitch] = resting && time < echoEnds_[pitch];
  }

  void hearHop(double time) {
    const bool notesComing = time + lead_ < lastNote_ + notePatience;
    if (listening() && !notesComing) {
      takeUp(Source::audio, time, lead_);
      markEchoes(time);
      announce(piece->audio.hear(ear_->evidence(), time), time, lead_);
      countRests(time, lead_);
    }
    // With no note of the score to go by, the player is taken to be on the same semitone as before.
    if (const Evidence::Tuning& heard = ear_->evidence().tuning();
        !(listening() && context().started) && heard.clarity > 0)
      context().tuning = heard.grid + std::round(context().tuning - heard.grid);
    meter_.hear(ear_->hopInput());
    if (time < nextReading_ - tick / 4) return;
    nextReading_ = std::max(nextReading_, time - readingPeriod / 2) + readingPeriod;
    read(time + lead_, notesComing || time + lead_ < lastSound_ + deadAirPatience);
  }

  void hearNote(float pitch, bool tracked, double time) {
    lastNote_ = time;
    if (!listening()) return;
    takeUp(Source::notes, time, 0);
    announce(piece->notes.hear(pitch, tracked, time), time, 0);
  }

  void takePitch(double time) {
    const std::optional<float> pitch = segmenter_.take(time);
    if (!pitch) return;
    const float tuned = toWritten(*pitch + toMidi(440, context().settings.tuning) - 69);
    keyboard_.down.reset().set(std::lround(tuned));
    hearNote(tuned, true, time);
  }

  void read(double time, bool signal) {
    const Meter::Levels levels = meter_.read();
    if (levels.rms > deadAir) lastSound_ = time;
    Reading reading{.energy = bounded((levels.rms - noEnergy) / (fullEnergy - noEnergy), 0, 1),
                    .level = levels.rms,
                    .peak = levels.peak,
                    .tuning = toHertz(69 + context().tuning, context().settings.tuning)};
    if (listening() && !signal && levels.rms <= deadAir) {
      reading.status = Status::noSignal;
    } else if (listening() && !context().started) {
      reading.status = context().grip.lost() ? Status::lost : Status::waiting;
    } else if (listening()) {
      reading.status = context().grip.lost() ? Status::lost : Status::following;
      reading.confidence = bounded(context().reporter.agreement() * context().grip.fit(), 0, 1);
    }
    reports.push_back({Seconds(time), reading});
  }

  Source source_ = Source::none;
  bool sounding_ = false;  // the last event reported or stepped to may still be heard
  TempoTracker tempo_;
  Meter meter_;

  std::unique_ptr<Ear> ear_;
  double rate_ = 1;
  double streamStart_ = 0;
  std::uint64_t streamSamples_ = 0;
  double lead_ = 0;  // the caller's clock less the stream's
  double nextReading_ = readingPeriod;
  std::array<double, 12> echoEnds_{};  // by pitch class, on the stream's clock

  Keyboard keyboard_;
  PitchSegmenter segmenter_;
  std::optional<std::int64_t> ticks_;
  double lastAudio_ = never, lastSound_ = never, lastNote_ = never,
         lastMessage_ = never;  // on the caller's clock
};

Listener::Listener() : state_(std::make_unique<State>()) {}
Listener::~Listener() = default;

void Listener::load(const Score& score) { state_->load(score); }

void Listener::configure(Settings settings) {
  settings.tuning = bounded(settings.tuning, 220, 880);
  settings.transposition = std::isnan(settings.transposition) ? 0 : bounded(settings.transposition, -24, 24);
  for (double& ratio : settings.partials) ratio = bounded(ratio, 0.5, 16);
  settings.window = bounded(settings.window, 0.023, 0.25);
  settings.hop = bounded(settings.hop, 0.005, 0.025);
  settings.pedalShare = bounded(settings.pedalShare, 0, 1);
  settings.pedalTime = bounded(settings.pedalTime, 0.01, 60);
  settings.variance = bounded(settings.variance, 0.01, 3);
  settings.tempoSmoothness = bounded(settings.tempoSmoothness, 0, 1);
  settings.restLead = bounded(settings.restLead, 0, 1);
  state_->configure(std::move(settings));
}

const Settings& Listener::settings() const { return state_->context().settings; }

void Listener::setJumps(std::size_t event, std::span<const std::size_t> targets) {
  state_->context().chart.setJumps(event, targets);
}

void Listener::expect(std::size_t next, bool sounding, std::optional<Tempo> tempo) {
  state_->expect(next, sounding, tempo);
}

void Listener::stop() { state_->expecting = false; }

void Listener::expectEcho(double pitch) { state_->expectEcho(bounded(pitch, 0, 127)); }

void Listener::countRestsAt(Tempo tempo) { state_->rests.setTempo({bounded(tempo.bpm, 1e-3, 1e6)}); }

namespace {

// Rules out NaN, and times too great to count in ticks.
bool usable(Seconds time) { return std::abs(time.count()) < 1e12; }

}  // namespace

std::span<const Report> Listener::hearAudio(Seconds start, std::span<const float> samples, double rate) {
  state_->reports.clear();
  if (usable(start) && rate >= 1000 && rate <= 768000 && !samples.empty())
    state_->hearAudio(start.count(), samples, rate);
  return state_->reports;
}

std::span<const Report> Listener::hearMidi(Seconds time, std::span<const std::uint8_t> message) {
  state_->reports.clear();
  if (usable(time)) state_->hearMidi(time.count(), message);
  return state_->reports;
}

std::span<const Report> Listener::hearPitch(Seconds time, double pitch, double amplitude) {
  state_->reports.clear();
  if (usable(time)) state_->hearPitch(time.count(), pitch, amplitude);
  return state_->reports;
}

std::span<const Report> Listener::advanceTo(Seconds now) {
  state_->reports.clear();
  if (usable(now)) state_->advanceTo(now.count());
  return state_->reports;
}

void Listener::hearGap(Seconds length) {
  if (usable(length) && length.count() > 0) state_->hearGap(length.count());
}

}  // namespace colla::listener
