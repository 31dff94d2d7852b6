// The follower between a real engine and real files.
#include "server/follower/follower.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "server/cli/follow_file.hpp"
#include "server/follower/demo_player.hpp"
#include "server/follower/listener_commands.hpp"
#include "server/follower/listener_score.hpp"
#include "server/io/media/media_error.hpp"
#include "tests/media/files.hpp"

namespace colla::follower {
namespace {

using engine::Seconds;
using media::testing::bytes;
using Indices = std::vector<std::size_t>;
namespace record = engine::record;

constexpr int rate = 16000;
constexpr int wav = SF_FORMAT_WAV | SF_FORMAT_FLOAT;

engine::Loaded compile(const std::string& text) {
  engine::Loaded loaded =
      engine::loadScore("piece.asco", [&](const std::string&) { return engine::FileContent{text}; });
  if (!loaded.program) throw std::invalid_argument("this score does not compile: " + text);
  return loaded;
}

std::vector<float> demo(const std::string& text, std::size_t first = 0) {
  DemoPlayer player(*compile(text).score, first, rate);
  std::vector<float> sound;
  while (!player.finished()) {
    sound.resize(sound.size() + 800);
    player.render(std::span(sound).last(800));
  }
  return sound;
}

class Concert : public engine::Host {
 public:
  explicit Concert(const std::string& text) { engine_.load({}, compile(text).program); }

  void emit(engine::Record&& emitted) override {
    if (auto warning = follower_.obey(emitted)) warnings.push_back(*warning);
    if (engine::isTraced(emitted)) trace.push_back(engine::toJson(emitted, {}));
    if (const auto* event = std::get_if<record::Event>(&emitted.body)) events.push_back(event->index);
    if (const auto* message = std::get_if<record::Message>(&emitted.body))
      messages.push_back({emitted.time.count(), *message});
  }
  engine::FileContent readFile(const std::string&) override { return {.problem = "no files here"}; }

  void follow(const std::string& path, const FileOptions& options = {}) {
    followFile(engine_, follower_, path, options);
  }
  void hear(const std::vector<float>& sound) { follow(files.writeAudio("take.wav", wav, rate, 1, sound)); }
  // Half a second each, from 0.5 s.
  void press(std::initializer_list<int> pitches, const FileOptions& options = {}) {
    std::string track;
    for (const int pitch : pitches)
      track += bytes({track.empty() ? 100 : 10, 0x90, pitch, 80, 90, 0x80, pitch, 0});
    follow(files.write("take.mid", media::testing::midiFile(0, 100, {track})), options);
  }

  media::testing::Files files;
  std::vector<std::string> trace, warnings;
  Indices events;
  std::vector<std::pair<double, record::Message>> messages;

 private:
  Follower follower_;
  engine::Engine engine_{*this};
};

const std::string piece = R"(BPM 110
NOTE 0 1
NOTE C4 1
CHORD (E4 G4) 1
  heard $LISTENER_STATE ($ENERGY > 0.5) ($CONFIDENCE > 0.5)
NOTE B4 0
NOTE A4 1
TRILL (C5 D5) 2
MULTI (E4 F4 B4) 2
NOTE G4 1
)";

TEST(FollowFile, FollowsTheDemoPlayerAndTellsTheScoreWhatItHears) {
  Concert concert(piece);
  concert.hear(demo(piece));
  EXPECT_EQ(concert.events, (Indices{0, 1, 2, 3, 4, 5, 6, 7}));
  EXPECT_EQ(concert.messages.at(0).second.args, (std::vector<engine::Datum>{{"following"}, {true}, {true}}));
}

TEST(FollowFile, CuttingAFileShortChangesNoEarlierRecord) {
  std::vector<float> sound = demo(piece);
  Concert whole(piece), part(piece);
  whole.hear(sound);
  sound.resize(2 * rate + 123);
  part.hear(sound);
  ASSERT_TRUE(part.events.size() >= 3 && part.trace.size() < whole.trace.size());
  whole.trace.resize(part.trace.size());
  EXPECT_EQ(part.trace, whole.trace);
}

TEST(FollowFile, FollowsWhatThereIsOfATruncatedFileAndThenFails) {
  Concert concert(piece);
  const std::string path = concert.files.writeAudio("take.wav", wav, rate, 1, demo(piece));
  std::filesystem::resize_file(path, sizeof(float) * 2 * rate);
  EXPECT_THROW(concert.follow(path), media::MediaError);
  EXPECT_GE(concert.events.size(), 3U);
}

TEST(FollowFile, StartsNothingForAFileThatCannotBeRead) {
  Concert concert("opening\nNOTE C4 1\n");
  EXPECT_THROW(concert.follow(concert.files.path("absent.ogg")), media::MediaError);
  EXPECT_TRUE(concert.messages.empty());
}

TEST(FollowFile, LetsPendingActionsRunOutWithinABound) {
  Concert concert("BPM 120\nNOTE C4 1\nNOTE D4 1\n  loop 1s { tick }\n");
  Seconds last{};
  concert.press({60, 62}, {.tail = Seconds(5), .afterStep = [&](Seconds now) { last = now; }});
  ASSERT_EQ(concert.messages.size(), 6U);
  EXPECT_DOUBLE_EQ(concert.messages[0].first, 1);
  EXPECT_DOUBLE_EQ(last.count(), 6);
}

TEST(Follower, TakesJumpsToAVariablesPresentTargets) {
  Concert concert(R"(BPM 120
antescofo::recovery off
$next := "top"
NOTE C4 1 top
NOTE D4 1 @jump $next
NOTE E4 1
NOTE F4 1 @jump top
  $next := "coda"
NOTE F#4 1
NOTE G#4 1
NOTE A#4 1
NOTE C#5 1
NOTE A4 1 coda
)");
  concert.press({60, 62, 60, 62, 64, 65, 60, 62, 69});
  EXPECT_EQ(concert.events, (Indices{0, 1, 0, 1, 2, 3, 0, 1, 8}));
}

TEST(Follower, GoesOnFromAnEventThatWasSteppedTo) {
  Concert concert("BPM 120\nNOTE C4 1\n  0.2s antescofo::nextevent\nEVENT 1\nNOTE E4 1\n");
  concert.press({60, 50, 64});
  EXPECT_EQ(concert.events, (Indices{0, 1, 2}));
}

TEST(Follower, KeepsItsPlaceWhileSuiviIsOff) {
  Concert concert(
      "BPM 120\nNOTE C4 1\n  antescofo::suivi 0\n  1.2s antescofo::suivi 1\nNOTE D4 1\n  cue\nNOTE E4 1\n");
  concert.press({60, 62, 64, 62, 64});
  EXPECT_EQ(concert.events, (Indices{0, 1, 2}));
  EXPECT_DOUBLE_EQ(concert.messages.at(0).first, 2);
}

TEST(Follower, StampsDetectionsWithTheLastEpoch) {
  Follower follower;
  follower.load(*compile("NOTE C4 1\nNOTE D4 1\n").score);
  const engine::Record expect{.body =
                                  record::Expect{.epoch = 7, .listening = true, .next = 1, .tempo = {90}}};
  EXPECT_TRUE(Follower::concerns(expect));
  EXPECT_FALSE(Follower::concerns({.body = record::Info{}}));
  follower.obey(expect);
  const Finding finding = follower.hearPitch(Seconds(3), 62).back();
  const auto& detection = std::get<engine::Detection>(finding.body);
  EXPECT_EQ(finding.time, Seconds(3));
  EXPECT_EQ(detection.index, 1U);
  EXPECT_EQ(detection.epoch, 7U);
  EXPECT_NEAR(detection.tempo.value_or(engine::Tempo{}).bpm, 90, 1e-6);
}

TEST(DemoPlayer, StartsFromAnyEvent) {
  EXPECT_LT(demo(piece, 6).size(), demo(piece).size() - 2 * rate);
  EXPECT_LT(demo(piece, 99).size(), 3U * rate);
}

TEST(ListenerScore, CarriesEveryAttribute) {
  const listener::Score score = toListenerScore(*compile(R"(BPM 80
@transpose 100
CHORD (C4 A4+50) 1/2 top @fermata @hook
BPM 40 @modulate
variance 0.2
tempo off
CHORD (-C4 E4) 2 @pizz @jump top
MULTI (C4 -> C5) 1 @staccato
EVENT 1
)")
                                                     .score);
  ASSERT_EQ(score.size(), 4U);
  EXPECT_EQ(score[0].stages.at(0).pitches.at(1).midi, 70.5);
  EXPECT_TRUE(score[0].fermata && score[0].hook && score[0].resetsTempo && score[0].duration.count == 0.5);
  EXPECT_TRUE(score[1].stages.at(0).pitches.at(0).tied && score[1].detached && score[1].tempo.bpm == 40);
  EXPECT_FALSE(score[1].resetsTempo || score[1].infersTempo);
  EXPECT_EQ(score[1].variance, 0.2);
  EXPECT_EQ(score[1].jumps, Indices{0});
  EXPECT_TRUE(score[2].kind == listener::Event::Kind::glissando && score[2].detached);
  EXPECT_EQ(score[3].kind, listener::Event::Kind::manual);
}

TEST(Commands, ChangeTheSettings) {
  listener::Settings settings;
  const auto apply = [&](const std::string& name, std::vector<engine::Datum> args) {
    EXPECT_EQ(applyCommand({name, std::move(args)}, settings), std::nullopt) << name;
  };
  apply("tune", {{442.0}});
  apply("tunelock", {{true}});
  apply("transposition", {{-2.0}});
  EXPECT_TRUE(settings.fixedTuning && settings.transposition == -2);
  apply("nofharm", {{3.0}});
  EXPECT_EQ(settings.partials, (std::vector{1.0, 2.0, 3.0}));
  apply("harmlist", {{1.0}, {3.9}});
  apply("analysis", {{4410.0}, {882.0}});
  apply("pedaltime", {{500.0}});
  for (const char* name : {"pedalcoeff", "variance", "temposmoothness"}) apply(name, {{0.25}});
  for (const char* name : {"piano", "calibrate"}) apply(name, {{true}});
  for (const char* name : {"preventzigzag", "recovery", "suivi"}) apply(name, {{false}});
  EXPECT_EQ(settings.partials, (std::vector{1.0, 3.9}));
  EXPECT_TRUE(settings.tuning == 442 && settings.window == Seconds(0.1) && settings.hop == Seconds(0.02));
  EXPECT_TRUE(settings.pedalTime == Seconds(0.5) && settings.pedalShare == 0.25 &&
              settings.variance == 0.25 && settings.tempoSmoothness == 0.25);
  EXPECT_TRUE(settings.pedal && settings.calibrating && settings.zigzag && !settings.recovery &&
              !settings.detecting);
}

TEST(Commands, WarnAndChangeNothingWhenTheyCannotBeObeyed) {
  listener::Settings settings;
  for (const std::vector<engine::Datum>& args :
       {std::vector<engine::Datum>{{4.4}}, {{NAN}}, {{"sharp"}}, {}, {{442.0}, {1.0}}}) {
    EXPECT_EQ(applyCommand({"tune", args}, settings),
              "tune takes a frequency from 220 to 880 Hz; the setting stays as it was");
  }
  EXPECT_EQ(settings.tuning, 440);

  Concert concert("antescofo::gamma -2\nNOTE C4 1\n");
  concert.press({60});
  EXPECT_EQ(concert.warnings,
            std::vector<std::string>{"gamma has no meaning for this listener, and is ignored"});
}

}  // namespace
}  // namespace colla::follower
