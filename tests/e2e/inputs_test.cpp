// Each input, from the musician to the cues.
#include <RtMidi.h>

#include <csignal>
#include <thread>

#include "tests/e2e/harness.hpp"
#include "tests/server/melody.hpp"

namespace colla::test {
namespace {

class Inputs : public EndToEnd {
 protected:
  // Serves the tune, and returns a client that hears its cues.
  Client& follow(Words arguments, const std::string& topics = R"("messages")") {
    arguments.push_back(folder.write("tune.asco", tuneScore()));
    serve(arguments);
    Client& client = connect(topics);
    client.transport("start");
    return client;
  }

  // A sound server whose one device is "Monitor of Stage".
  Process& startPulse() {
    Process& pulse = launch({"pulseaudio", "-n", "--daemonize=no", "--exit-idle-time=-1", "--realtime=no",
                             "--high-priority=no", "--use-pid-file=no", "-L",
                             "module-null-sink sink_name=stage sink_properties=device.description=Stage",
                             "-L", "module-native-protocol-unix"});
    waitUntil("PulseAudio", [&] { return !pulse.running() || run({"pactl", "info"}).status == 0; });
    if (!pulse.running()) throw std::runtime_error("this test needs pulseaudio and pulseaudio-utils");
    return pulse;
  }

  // A sound server with no hardware, whose one device is "system".
  Process& startJack() {
    const std::string name = "colla-test-" + std::to_string(getpid());
    Process& jack = launch(
        {"jackd", "--no-realtime", "--nozombies", "--timeout", "10000", "--name", name, "-d", "dummy"});
    waitUntil("JACK",
              [&] { return !jack.running() || colla({"devices"}).out.find("(jack") != std::string::npos; });
    if (!jack.running()) throw std::runtime_error("this test needs jackd");
    setenv("JACK_DEFAULT_SERVER", name.c_str(), 1);
    return jack;
  }

  static std::string nextAlarm(Client& client) {
    for (;;) {
      const v1::Status status = client.update(v1::TOPIC_STATUS).status();
      if (!status.alarms().empty()) return status.alarms(0).text();
    }
  }

  void playToStage() {
    std::vector<int> notes{0, 0, 0, 0};
    notes.insert(notes.end(), tune.begin(), tune.end());
    launch({"paplay", "--device=stage", folder.write("take.wav", toWav(synthesise(notes, 0.55), 2))});
  }

  // Plays each note once the last one's cue has come, and holds it for about its length.
  static void expectCuePerNote(Client& client, const std::function<void(int note, bool down)>& key) {
    for (std::size_t i = 0; i < tune.size(); ++i) {
      key(tune[i], true);
      ASSERT_EQ(client.cues(1).at(0), tuneCues()[i]);
      std::this_thread::sleep_for(std::chrono::milliseconds(400));
      key(tune[i], false);
    }
  }
};

TEST_F(Inputs, SoundFromADeviceReachesTwoClientsAndOsc) {
  startPulse();
  EXPECT_HAS(colla({"devices"}).out, "Monitor of Stage");

  const LocalSocket desk;
  Client& json =
      follow({"--input", "device:Monitor of Stage", "--channel", "2", "--osc-out", desk.endpoint()});
  Client& binary = connect(R"("messages")", true);
  Client& meters = connect(R"("meters")");
  EXPECT_HAS(json.ask(R"({"selectInput":{"device":{"name":"Stage","channel":9}}})").error().text(),
             "no channel 9");

  playToStage();
  EXPECT_EQ(json.cues(8), tuneCues());
  EXPECT_EQ(binary.cues(8), tuneCues());
  for (const std::string& cue : tuneCues("/")) EXPECT_EQ(desk.receiveOsc(), cue);
  while (meters.update(v1::TOPIC_METERS).meters().level() < 0.05) continue;
}

TEST_F(Inputs, ADeviceVanishesAndReturns) {
  Process& pulse = startPulse();
  Client& client = follow({"--input", "device", "--channel", "2"}, R"("messages","trace")");
  pulse.stop(SIGTERM);
  while (client.problem().find("has stopped delivering audio") == std::string::npos) continue;
  client.evaluate("alive");
  EXPECT_EQ(client.cues(1), Words{"alive []"});
  EXPECT_HAS(ctl({"status"}).out, "has stopped delivering audio");

  startPulse();
  while (!client.update(v1::TOPIC_TRACE).record().info().text().starts_with("the input is back")) continue;
  EXPECT_EQ(client.must(R"({"getStatus":{}})").status().alarms_size(), 0);
  playToStage();
  EXPECT_EQ(client.cues(8), tuneCues());
  EXPECT_EQ(server->stop(SIGTERM), 0);
}

TEST_F(Inputs, AnOverrunIsToldAndThePieceGoesOn) {
  startJack();
  Client& client = follow({"--input", "device:system"}, R"("messages","trace")");
  kill(server->id(), SIGSTOP);
  std::this_thread::sleep_for(std::chrono::milliseconds(300));
  kill(server->id(), SIGCONT);
  while (client.problem().find("did not keep up") == std::string::npos) continue;
  EXPECT_EQ(fetch("/metrics").find("colla_input_overruns_total 0"), std::string::npos);
  client.transport("nextEvent");
  EXPECT_EQ(client.cues(1).at(0), tuneCues()[0]);
}

TEST_F(Inputs, KeysOnAMidiPortThatVanishesAndReturns) {
  startJack();
  RtMidiOut keyboard(RtMidi::UNIX_JACK, "keyboard");
  keyboard.openVirtualPort("keys");

  Client& client = follow({"--input", "midi:keyboard"});
  EXPECT_HAS(ctl({"devices"}).out, "keyboard:keys");
  Client& watcher = connect(R"("status")");
  keyboard.closePort();
  EXPECT_HAS(nextAlarm(watcher), "\"keyboard:keys\" has gone");
  keyboard.openVirtualPort("keys");
  while (!watcher.update(v1::TOPIC_STATUS).status().alarms().empty()) continue;
  expectCuePerNote(client, [&](int note, bool down) {
    const std::vector<unsigned char> message{0x90, static_cast<unsigned char>(note),
                                             static_cast<unsigned char>(down ? 90 : 0)};
    keyboard.sendMessage(&message);
  });
  EXPECT_EQ(ctl({"input", "device:system", "--channel", "2"}).err, "");
  EXPECT_EQ(server->stop(SIGTERM), 0);
}

TEST_F(Inputs, AnAudioFileStartsWithTheRunAndLoops) {
  const std::string take = folder.write("take.wav", toWav(synthesise(tune, 0.5)));
  Client& client = follow({"--input", "file:" + take, "--loop"});
  EXPECT_EQ(client.cues(8), tuneCues());
  EXPECT_EQ(client.cues(1).at(0), tuneCues()[0]);
}

TEST_F(Inputs, AMidiFileSentByCtl) {
  Client& client = follow({});
  EXPECT_EQ(ctl({"input", "file:" + folder.write("take.mid", toMidi(tune))}).err, "");
  EXPECT_EQ(client.cues(8), tuneCues());
}

TEST_F(Inputs, ThePlayerPerformsFromWhereTheRunStarts) {
  Client& client = follow({"--input", "player"});
  Client& status = connect(R"("status")");
  EXPECT_EQ(client.cues(8), tuneCues());
  while (status.update(v1::TOPIC_STATUS).status().hearing() != v1::HEARING_FOLLOWING) continue;
  client.must(R"({"transport":{"action":"startFrom","label":"n5"}})");
  EXPECT_EQ(client.cues(3), (Words{"cue [5]", "cue [6]", "cue [7]"}));
  client.must(R"({"transport":{"action":"goTo","label":"n1"}})");
  EXPECT_EQ(client.cues(2), (Words{"cue [1]", "cue [2]"}));
}

TEST_F(Inputs, PitchesThroughTheProtocol) {
  Client& client = follow({"--input", "pitches"});
  expectCuePerNote(client, [&](int note, bool down) {
    client.send(R"({"pitch":{"note":)" + std::to_string(note) + R"(,"velocity":)" + (down ? "90}}" : "0}}"));
  });
}

TEST_F(Inputs, PitchesThroughOsc) {
  const LocalSocket tracker;
  const int port = LocalSocket().port();
  Client& client = follow({"--input", "pitches:" + std::to_string(port)});
  // The port is in use only by the input that this replaces.
  EXPECT_EQ(ctl({"input", "pitches:" + std::to_string(port)}).err, "");
  expectCuePerNote(client, [&](int note, bool down) {
    if (down) tracker.sendTo(port, server::osc::encode("/hz", {{441 * std::exp2((note - 69) / 12.0)}}));
  });
}

TEST_F(Inputs, AudioStreamedInBurstsWithChunksMissingOrNaN) {
  Client& watcher = follow({}, R"("messages","trace")");
  {
    Client microphone(url, true);
    microphone.must(R"({"selectInput":{"stream":{"sampleRate":)" + std::to_string(melodyRate) + "}}}");
    EXPECT_EQ(watcher.ask(R"({"audio":{"samples":[0]}})").error().code(), v1::Error::CODE_WRONG_STATE);
    const std::vector<float> samples = synthesise(tune, 0.5);
    constexpr std::size_t chunk = melodyRate / 50;
    for (std::size_t i = 0; (i + 1) * chunk <= samples.size(); ++i) {
      if (i % 4 == 0) std::this_thread::sleep_for(std::chrono::milliseconds(80));
      if (i % 37 == 12) continue;
      v1::Request request;
      request.mutable_audio()->set_sequence(i);
      request.mutable_audio()->mutable_samples()->Add(samples.begin() + i * chunk,
                                                      samples.begin() + (i + 1) * chunk);
      if (i % 37 == 30) std::fill_n(request.mutable_audio()->mutable_samples()->begin(), chunk / 2, NAN);
      microphone.socket.send(request.SerializeAsString(), true);
    }
    EXPECT_EQ(watcher.cues(8), tuneCues());
  }
  while (watcher.problem().find("has gone") == std::string::npos) continue;
  EXPECT_HAS(server->err(), "holds NaN");
}

}  // namespace
}  // namespace colla::test
