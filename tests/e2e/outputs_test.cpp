// Each output, from the score to the program at the other end.
#include <RtMidi.h>

#include <algorithm>
#include <complex>
#include <csignal>
#include <cstring>
#include <fstream>
#include <optional>
#include <span>

#include "tests/e2e/harness.hpp"
#include "tests/server/melody.hpp"

namespace colla::test {
namespace {

using State = v1::Outputs::Output;

const std::string harpScore = R"(@eval_when_load { harp gm_instrument 47 }
BPM 240
NOTE C5 1
  harp 60 90 1/2
  lamp "a b; c" 0.5 [1, 2]
NOTE D5 1000
  harp 64.5 70 1000
)";

class Outputs : public EndToEnd {
 protected:
  static v1::Outputs state(Client& client) { return client.must(R"({"getOutputs":{}})").outputs(); }

  v1::Snapshot snapshot() const {
    Client client(url, false);
    client.must(R"({"subscribe":{"topics":["status","outputs"]}})");
    v1::ServerMessage message = client.next();
    while (!message.has_snapshot()) message = client.next();
    return message.snapshot();
  }

  void await(State::State wanted) const {
    waitUntil(State::State_Name(wanted), [&] {
      const v1::Outputs now = snapshot().outputs();
      return now.outputs_size() == 1 && now.outputs(0).state() == wanted;
    });
  }

  std::string alarms() const {
    const v1::Status status = snapshot().status();
    std::string text;
    for (const v1::Alarm& alarm : status.alarms()) text += alarm.text();
    return text;
  }

  void awaitAlarm(const std::string& text) {
    waitUntil(text, [&] { return alarms().find(text) != std::string::npos; });
  }

  static void awaitText(const Process& process, const std::string& text) {
    waitUntil(text, [&] { return process.err().find(text) != std::string::npos; });
  }
};

// The left channel of 16-bit stereo.
std::vector<float> leftOf(std::string_view bytes) {
  std::vector<float> samples(bytes.size() / 4);
  for (std::size_t i = 0; i < samples.size(); ++i) {
    std::int16_t sample = 0;
    std::memcpy(&sample, bytes.data() + 4 * i, 2);
    samples[i] = static_cast<float>(sample) / 32768;
  }
  return samples;
}

// The amplitude of a pitch's fundamental.
double strength(std::span<const float> samples, double pitch) {
  const double step = 2 * std::numbers::pi * 440 * std::exp2((pitch - 69) / 12) / melodyRate;
  const auto size = static_cast<double>(samples.size());
  std::complex<double> sum;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const auto n = static_cast<double>(i);
    sum += std::polar(1 - std::cos(2 * std::numbers::pi * n / size), step * n) * double{samples[i]};
  }
  return 2 * std::abs(sum) / size;
}

TEST_F(Outputs, CuesReachPureDataAndItIsFoundAgain) {
  const std::string port = std::to_string(LocalSocket(SOCK_STREAM).port());
  std::string patch;
  std::getline(std::ifstream(COLLA_SOURCE_DIR "/examples/accompanist.pd"), patch, '\0');
  patch.replace(patch.find("netreceive 3000"), 15, "netreceive " + port);
  const Words headless{"pd",   "-nogui",   "-nosound", "-nomidi",
                       "-nrt", "-noprefs", "-stderr",  folder.write("a.pd", patch)};

  serve({folder.write("harp.asco", harpScore), "--route", "*=pd:127.0.0.1:" + port});
  Client& client = connect(R"("outputs")");
  awaitAlarm("cannot reach Pure Data at 127.0.0.1:" + port);
  client.evaluate("stale cue");

  Process& pd = launch(headless);
  await(State::STATE_READY);
  waitUntil("no alarm", [&] { return alarms().empty(); });
  client.transport("play");
  awaitText(pd, "harp: 64.5 70");
  client.transport("stop");
  awaitText(pd, "harp: 64.5 0");
  EXPECT_HAS(pd.err(), "cue: lamp a\\ b\\;\\ c 0.5 1 2\n");
  EXPECT_HAS(pd.err(), "harp: 60 90\nharp: 60 0\n");
  EXPECT_EQ(pd.err().find("stale"), std::string::npos);
  EXPECT_EQ(pd.err().find("error"), std::string::npos) << pd.err();

  pd.stop(SIGKILL);
  await(State::STATE_FAILED);
  client.evaluate("stale cue");
  const Process& again = launch(headless);
  await(State::STATE_READY);
  client.evaluate("fresh cue");
  awaitText(again, "cue: fresh cue");
  EXPECT_EQ(again.err().find("stale"), std::string::npos);
}

TEST_F(Outputs, NotesReachAMidiPortThatComesAndGoes) {
  const std::string name = "colla-test-" + std::to_string(getpid());
  Process& jack =
      launch({"jackd", "--no-realtime", "--nozombies", "--timeout", "10000", "--name", name, "-d", "dummy"});
  waitUntil("JACK",
            [&] { return !jack.running() || colla({"devices"}).out.find("(jack") != std::string::npos; });
  ASSERT_TRUE(jack.running()) << "this test needs jackd";
  setenv("JACK_DEFAULT_SERVER", name.c_str(), 1);
  std::optional<RtMidiIn> module;
  const auto plugIn = [&] { module.emplace(RtMidi::UNIX_JACK, "module", 1024).openVirtualPort("in"); };
  using Bytes = std::vector<unsigned char>;
  const auto next = [&] {
    Bytes message;
    waitUntil("MIDI", [&] { return module->getMessage(&message), !message.empty(); });
    return message;
  };

  plugIn();
  serve({folder.write("harp.asco", harpScore), "--route", "harp=midi:module"});
  Client& client = connect(R"("outputs")");
  EXPECT_EQ(state(client).midi_ports(0), "module:in");
  client.transport("play");
  for (const Bytes& expected : std::vector<Bytes>{
           {0xc0, 46}, {0x90, 60, 90}, {0x80, 60, 0}, {0xc1, 46}, {0xe1, 0, 48}, {0x91, 65, 70}}) {
    ASSERT_EQ(next(), expected);
  }
  client.must(R"({"silence":{}})");
  EXPECT_EQ(next(), (Bytes{0x81, 65, 0}));
  while (next() != Bytes{0xbf, 120, 0}) continue;

  module.reset();
  await(State::STATE_FAILED);
  awaitAlarm("cannot send MIDI");
  plugIn();
  await(State::STATE_READY);
  client.evaluate("harp 50 60");
  while (next() != Bytes{0x90, 50, 60}) continue;
  EXPECT_EQ(server->stop(SIGTERM), 0);
  EXPECT_EQ(next(), (Bytes{0x80, 50, 0}));
  module.reset();

  serve({"--route", "harp=midi"});
  Client& own = connect(R"("outputs")");
  const std::string detail = state(own).outputs(0).detail();
  EXPECT_HAS(detail, "colla-out:out");
  if (detail.ends_with("(jack)")) {
    jack.stop(SIGTERM);
    await(State::STATE_FAILED);
  }
  EXPECT_EQ(server->stop(SIGTERM), 0);
}

TEST_F(Outputs, TheDemoIsAudibleOnceThereIsASoundCard) {
  serve({COLLA_SOURCE_DIR "/examples/demo.asco", "--synth-device", "Stage"});
  Client& client = connect(R"("outputs")");
  awaitAlarm("the accompaniment cannot be heard");
  awaitText(*server, "the accompaniment cannot be heard");

  Process& pulse =
      launch({"pulseaudio", "-n", "--daemonize=no", "--exit-idle-time=-1", "--realtime=no",
              "--high-priority=no", "--use-pid-file=no", "-L",
              "module-null-sink sink_name=stage norewinds=1 sink_properties=device.description=Stage", "-L",
              "module-native-protocol-unix"});
  while (client.update(v1::TOPIC_OUTPUTS).outputs().outputs(0).state() != State::STATE_READY) continue;
  const Process& recorder = launch({"parec", "--device=stage.monitor", "--format=s16le", "--channels=2",
                                    "--rate=" + std::to_string(melodyRate), "--latency-msec=50"});
  const auto loudness = [&](double pitch) {
    const std::vector<float> sound = leftOf(recorder.out());
    return sound.size() < 4096 ? 0 : strength(std::span(sound).last(4096), pitch);
  };
  client.transport("play");
  waitUntil("the drone", [&] { return loudness(45) > 0.002; });
  client.must(R"({"silence":{}})");
  waitUntil("silence", [&] { return loudness(45) < 0.0001; });

  pulse.stop(SIGKILL);
  await(State::STATE_FAILED);
  EXPECT_EQ(server->stop(SIGTERM), 0);
}

TEST_F(Outputs, RoutingByRequestIsCheckedAndOutlastsARestart) {
  const LocalSocket desk, tap;
  const Words arguments{folder.write("harp.asco", harpScore), "--route", "*=none", "--osc-out",
                        tap.endpoint()};
  const auto route = [](const std::string& address) {
    return R"({"setRouting":{"routes":[{"receivers":"h*","to":{"kind":"KIND_OSC","address":")" + address +
           "\"}}]}}";
  };
  Words strict = arguments;
  strict.insert(strict.end(), {"--allow-send", desk.endpoint()});
  serve(strict);
  Client& client = connect();
  EXPECT_HAS(client.ask(route("nowhere")).error().text(), "HOST:PORT");
  const LocalSocket other;
  EXPECT_HAS(client.ask(route(other.endpoint())).error().text(), "--allow-send");
  client.must(route(desk.endpoint()));
  EXPECT_EQ(desk.receiveOsc(), R"(/harp ["program",47])");
  EXPECT_EQ(tap.receiveOsc(), R"(/harp ["gm_instrument",47])");
  server->stop(SIGTERM);

  serve(arguments);
  Client& later = connect();
  const v1::Outputs kept = state(later);
  EXPECT_EQ(kept.routing().routes(0).receivers(), "h*");
  ASSERT_EQ(kept.receivers_size(), 2);
  EXPECT_TRUE(kept.receivers(0).instrument() && kept.receivers(1).to().empty());
  later.transport("play");
  for (const char* expected : {R"(/harp ["program",47])", "/harp [60,90]", "/harp [60,0]"})
    EXPECT_EQ(desk.receiveOsc(), expected);
  server->stop(SIGTERM);

  serve({"--route", "lamp=none"});
  EXPECT_EQ(state(connect()).routing().routes(0).receivers(), "lamp");
}

TEST_F(Outputs, ARenderingHasTheTakeAndEachNoteAtItsTimeAndPitch) {
  const std::string score = folder.write("duo.asco", R"(@eval_when_load { organ gm_instrument 1 }
antescofo::timedrests on
BPM 120
NOTE 0 1
  group @tight { 1/2 organ A3 100 1/4 }
NOTE C6 1
NOTE E6 1
NOTE G6 1
  group @tight { 1/2 organ D4+50 100 1/4 }
NOTE C6 1
NOTE 0 2
NOTE 0 1
  organ F3 100 1/4
)");
  const std::string take = folder.write("take.wav", toWav(synthesise({0, 84, 88, 91, 84}, 0.5)));
  ASSERT_EQ(colla({"follow", score, take, "--render", "mix.wav", "--latency", "100"}).status, 0);
  const std::string wav = folder.read("mix.wav");
  const std::vector<float> mix = leftOf(std::string_view(wav).substr(wav.find("data") + 8));
  const auto at = [&](double time, double length, double pitch) {
    return strength(std::span(mix).subspan(std::lround(time * melodyRate), std::lround(length * melodyRate)),
                    pitch);
  };
  EXPECT_NEAR(at(1.1, 0.3, 88), 0.2, 0.01);
  // An introduction begins as soon as it can sound, which is the latency after the start.
  for (const auto& [time, pitch] : {std::pair{0.36, 57.0}, {1.75, 62.5}, {3.5, 53}}) {
    EXPECT_GT(at(time + 0.02, 0.04, pitch), 20 * at(time - 0.06, 0.04, pitch)) << time;
    EXPECT_GT(at(time, 0.15, pitch), at(time, 0.15, pitch - 0.25)) << time;
    EXPECT_GT(at(time, 0.15, pitch), at(time, 0.15, pitch + 0.25)) << time;
    EXPECT_LT(at(time + 1, 0.1, pitch), at(time, 0.1, pitch) / 20) << time;
  }

  EXPECT_HAS(colla({"follow", score, take, "--render", take}).err, "would overwrite");
  EXPECT_HAS(colla({"follow", score, take, "--render", "absent/mix.wav"}).err, "cannot write absent/mix.wav");
  EXPECT_HAS(colla({"follow", score, take, "--soundfont", score}).err, "not a readable SoundFont");
  EXPECT_EQ(
      colla({"follow", score, folder.write("take.mid", toMidi({84, 88})), "--render", "keys.wav"}).status, 0);
  // It has twice the rate, so its pitch reads an octave low.
  EXPECT_GT(strength(std::span<const float>(leftOf(folder.read("keys.wav"))).subspan(2000, 4096), 84 - 12),
            0.002);
}

}  // namespace
}  // namespace colla::test
