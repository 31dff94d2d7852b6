// A real engine and the patchbay, in virtual time.
#include "server/io/outputs/patchbay.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <random>
#include <set>

#include "server/io/outputs/ports/ports.hpp"
#include "server/io/outputs/voices/midi_voices.hpp"
#include "tests/server/scratch.hpp"

namespace colla::server::outputs {
namespace {

using Lines = std::vector<std::string>;
using engine::Datum;
using test::failureOf;

Routing routing(const Lines& routes, const Lines& latencies = {}) {
  Routing made;
  for (const std::string& text : routes) addRoute(made, text);
  for (const std::string& text : latencies) addLatency(made, text);
  return made;
}

// Every destination writes what it gets, as "500 piano 60 80": the time is in ms.
class Hall final : engine::Host, Patchbay::Host {
 public:
  explicit Hall(const std::string& score, const Routing& routes = {}, std::vector<Destination> taps = {})
      : patchbay(*this, std::move(taps)) {
    patchbay.setRouting({}, routes);
    load(score);
    command("start");
    for (auto& entry : got) entry.second.clear();
  }

  void load(const std::string& score) {
    engine::Loaded loaded =
        engine::loadScore("piece.asco", [&](const std::string&) { return engine::FileContent{score}; });
    if (!loaded.program) throw std::invalid_argument("this score does not compile: " + score);
    engine_.load(now, std::move(loaded.program));
    patchbay.load(engine_.score());
    patchbay.settle(engine_, now);
  }

  Hall& at(double seconds) {
    for (const Seconds end(seconds); now < end;) {
      now = std::max(
          now, std::min({end, engine_.nextDeadline().value_or(end), patchbay.nextDeadline().value_or(end)}));
      engine_.advanceTo(now);
      patchbay.settle(engine_, now);
    }
    return *this;
  }
  Hall& hear(std::size_t event, double bpm = 60, double age = 0) {
    engine_.detect(now, {event, now - Seconds(age), engine::Tempo{bpm}, 1, {}, patchbay.lead(Seconds(age))});
    patchbay.settle(engine_, now);
    return *this;
  }
  Hall& command(const std::string& name, const std::vector<Datum>& args = {}) {
    engine_.command(now, name, args);
    patchbay.settle(engine_, now);
    return *this;
  }

  const Lines& synth() { return got["synth"]; }

  Seconds now{};
  std::map<std::string, Lines> got;
  std::map<std::string, std::uint64_t> tickets;  // of the ports that are open
  Lines warnings;
  std::vector<double> echoes;
  Patchbay patchbay;

 private:
  struct Writer final : MessageSink {
    Writer(Lines& into, const Seconds& clock) : lines(into), now(clock) {}
    void send(const engine::record::Message& message) override {
      const std::string text = toFudi(message);
      lines.push_back(std::to_string(std::lround(now.count() * 1000)) + " " +
                      text.substr(0, text.size() - 2));
    }
    Lines& lines;
    const Seconds& now;
  };

  void emit(engine::Record&& record) override { patchbay.take(record); }
  engine::FileContent readFile(const std::string&) override { return {}; }
  Patchbay::Opened open(const Destination& to, const Routing&, std::uint64_t ticket) override {
    tickets[toText(to)] = ticket;
    return {std::make_unique<Writer>(got[toText(to)], now), true};
  }
  void close(const Destination& to, std::unique_ptr<Sink>) override { tickets.erase(toText(to)); }
  void warn(const std::string& text) override { warnings.push_back(text); }
  void echo(double pitch) override { echoes.push_back(pitch); }

  engine::Engine engine_{*this};
};

const std::string declared = "@eval_when_load { piano gm_instrument 1 }\n@track_def track::piano { piano }\n";

// Twenty notes of one beat, with these actions under the first.
std::string under(const std::string& actions, const std::string& attributes = "") {
  std::string score = declared + "NOTE C5 1 " + attributes + "\n" + actions + "\n";
  for (int beat = 1; beat < 20; ++beat) score += "NOTE D5 1\n";
  return score;
}

TEST(Notes, TakeEveryFormOfPitch) {
  Hall hall(under("piano C4 90 1/2, F#4+50 80 1/2, 7200 70 1/2, [40, 41.25] 60 1/4, 50"));
  hall.hear(0).at(1).hear(1);
  EXPECT_EQ(hall.synth(), (Lines{"0 piano 60 90", "0 piano 66.5 80", "0 piano 72 70", "0 piano 40 60",
                                 "0 piano 41.25 60", "0 piano 50 80", "250 piano 40 0", "250 piano 41.25 0",
                                 "500 piano 60 0", "500 piano 66.5 0", "500 piano 72 0", "1000 piano 50 0"}));
}

TEST(Notes, LastAsLongAsTheSoloistTakes) {
  Hall hall(under("piano 60 80 5/2"));
  hall.hear(0).at(1.5).hear(1).at(2).hear(2, 120).at(9);
  EXPECT_EQ(hall.synth(), (Lines{"0 piano 60 80", "2250 piano 60 0"}));
}

TEST(Notes, WaitForAStoppedSoloistButNotForEver) {
  const std::string group = "group @tight @local {\npiano 60 80 1, cc 64 127\n1 piano 62 80 1\n}";
  Hall plain(under(group)), held(under(group, "@fermata"));
  EXPECT_EQ(plain.hear(0).at(60).synth(),
            (Lines{"0 piano 60 80", "0 piano cc 64 127", "3000 piano 60 0", "3000 piano cc 64 0"}));
  EXPECT_EQ(held.hear(0).at(60).synth().back(), "9000 piano cc 64 0");
}

TEST(Notes, EndInTimeAfterTheLastEventAndBeforeTheFirst) {
  Hall hall(declared + "1 piano 50 80 2\nNOTE C5 1\npiano 60 80 1");
  hall.at(2).command("tempo", {{120.0}}).at(5).hear(0).at(20);
  EXPECT_EQ(hall.synth(),
            (Lines{"1000 piano 50 80", "2500 piano 50 0", "5000 piano 60 80", "6000 piano 60 0"}));
}

TEST(Notes, ARepeatedPitchIsStruckAgainAndKeepsTheLongerEnd) {
  Hall hall(under("piano 60 80 3/4\n1/4 piano 60 70 1/4"));
  EXPECT_EQ(hall.hear(0).at(1).synth(),
            (Lines{"0 piano 60 80", "250 piano 60 0", "250 piano 60 70", "750 piano 60 0"}));
}

TEST(Notes, ABadOneIsOneWarningAndTheRestPlay) {
  Hall hall(under("piano H9 80 1, 60 300 1, 61 80 1/2"));
  EXPECT_EQ(hall.hear(0).at(1).synth(), (Lines{"0 piano 61 80", "500 piano 61 0"}));
  ASSERT_EQ(hall.warnings.size(), 1U);
  EXPECT_HAS(hall.warnings[0], "\"piano\" cannot play a message: H9 is not a pitch");
}

TEST(Notes, EachRunBeginsWithTheDeclaredSound) {
  Hall hall(under("piano program 7, cc 7 20"));
  EXPECT_EQ(hall.hear(0).at(1).command("start").synth(),
            (Lines{"0 piano program 7", "0 piano cc 7 20", "1000 piano program 1", "1000 piano cc 7 100"}));
}

TEST(Notes, ThoseInARestAreForetoldToTheListener) {
  Hall hall(declared + "NOTE 0 1\npiano 60\nNOTE C5 1\npiano 62");
  EXPECT_EQ(hall.hear(0).at(1).hear(1).echoes, std::vector<double>{60});
}

TEST(Notes, AStopBetweenRunsKeepsWhatTheLoadAssigned) {
  Hall hall(declared);
  hall.load("@eval_when_load { $key := 62 }\n" + under("piano $key"));
  EXPECT_EQ(hall.command("stop").command("start").hear(0).synth().back(), "0 piano 62 80");
}

TEST(Hanging, EveryBreakEndsNotesAndPedalAtOnce) {
  const std::string score = under("piano 60 80 16, 64 80, cc 64 127");
  const std::map<std::string, std::function<void(Hall&)>> breaks{
      {"stop", [](Hall& hall) { hall.command("stop"); }},
      {"pause", [](Hall& hall) { hall.command("pause"); }},
      {"start", [](Hall& hall) { hall.command("start"); }},
      {"goto", [](Hall& hall) { hall.command("gotobeat", {{4.0}}); }},
      {"startfrom", [](Hall& hall) { hall.command("startfrombeat", {{4.0}}); }},
      {"playfrom", [](Hall& hall) { hall.command("playfrombeat", {{4.0}}); }},
      {"skip", [](Hall& hall) { hall.hear(12); }},
      {"back", [](Hall& hall) { hall.command("previousevent"); }},
      {"mute", [](Hall& hall) { hall.command("mute", {{std::string("piano")}}); }},
      {"reload", [&](Hall& hall) { hall.load(score); }},
      {"routing", [](Hall& hall) { hall.patchbay.setRouting(hall.now, routing({"*=none"})); }},
      {"silence", [](Hall& hall) { hall.patchbay.silence(hall.now); }}};
  for (const auto& [name, act] : breaks) {
    Hall hall(score);
    hall.hear(0).at(1).hear(1).at(2).hear(2).at(2.5);
    ASSERT_EQ(hall.synth().size(), 3U);
    act(hall);
    ASSERT_GE(hall.synth().size(), 6U) << name;
    EXPECT_EQ(Lines(hall.synth().begin() + 3, hall.synth().begin() + 6),
              (Lines{"2500 piano 60 0", "2500 piano 64 0", "2500 piano cc 64 0"}))
        << name;
  }
}

TEST(Hanging, AMissedEventEndsOnlyTheNoteWhoseReleaseItHeld) {
  Hall hall(declared + "NOTE C5 1\npiano 60 80, 48 80 3\nNOTE D5 1\npiano 60 0 @local\nNOTE E5 1\nNOTE F5 1");
  hall.hear(0).at(2).hear(2).at(3).hear(3);
  EXPECT_EQ(hall.synth(), (Lines{"0 piano 60 80", "0 piano 48 80", "2000 piano 60 0", "3000 piano 48 0"}));
}

TEST(Hanging, AStopBetweenRunsEndsNotesToo) {
  Hall hall(declared);
  hall.load(declared + "@eval_when_load { piano 60 80 }");
  EXPECT_EQ(hall.at(1).command("stop").synth().back(), "1000 piano 60 0");
}

TEST(Hanging, AScrubMakesNoCluster) {
  Hall hall(under("loop 1/2 { piano 60 80 1/4 } during [6]"));
  for (const std::string& line : hall.at(1).command("scrubtobeat", {{8.0}}).synth())
    EXPECT_EQ(line, "1000 piano 60 0");
}

TEST(Hanging, NothingSoundsAfterAnyPerformance) {
  std::mt19937 random(7);
  const auto below = [&](unsigned count) { return static_cast<int>(random() % count); };
  for (int round = 0; round < 30; ++round) {
    std::string score = declared;
    for (int event = 0; event < 24; ++event) {
      score += "NOTE C5 " + std::to_string(below(3)) + "\ngroup " + (below(2) == 0 ? "@tight @local" : "") +
               " {\n";
      for (int note = below(4); note > 0; --note)
        score += std::to_string(below(3)) + "/2 piano " + std::to_string(60 + below(4)) + " 80 " +
                 std::to_string(below(9)) + "/2\n";
      score += "}\n";
    }
    Hall hall(score, routing({"piano=synth", "piano=pd:localhost:1"}, {"120"}));
    const Lines commands{"pause", "resume", "start", "nextevent", "previousevent", "play"};
    for (int step = 0, next = 0; step < 40; ++step) {
      hall.at(hall.now.count() + below(1500) / 1000.0);
      if (below(8) == 0) next = below(24);
      below(8) == 0 ? hall.command(commands[below(6)]) : hall.hear(next++ % 24, 40 + below(100), 0.03);
    }
    hall.at(hall.now.count() + 200);
    for (const auto& [port, lines] : hall.got) {
      std::set<std::string> down;
      for (const std::string& line : lines) {
        const std::string pitch = line.substr(line.find("piano") + 6, 2);
        if (line.ends_with(" 80")) {
          EXPECT_TRUE(down.insert(pitch).second) << line;
        }
        if (line.ends_with(" 0")) down.erase(pitch);
      }
      EXPECT_TRUE(down.empty()) << port << " in round " << round;
    }
  }
}

TEST(Latency, EachOutputSoundsOnTimeAndAnEventsOwnCuesWaitForNothing) {
  Hall hall(under("group @tight {\npiano 60 80 1/4\nlamp 1\n1/2 piano 62 80 1/2\nlamp 2\n1/2 lamp 3\n}"),
            routing({"lamp=osc:localhost:1"}, {"100", "osc:localhost:1=30ms"}));
  hall.at(1).hear(0, 60, 0.02).at(2.2).hear(1);
  EXPECT_EQ(hall.synth(),
            (Lines{"1000 piano 60 80", "1130 piano 60 0", "1380 piano 62 80", "2200 piano 62 0"}));
  EXPECT_EQ(hall.got["osc:localhost:1"], (Lines{"1000 lamp 1", "1450 lamp 2", "2200 lamp 3"}));
}

TEST(Routes, AScoreWithoutInstrumentsOpensNothingAndKeepsItsTimes) {
  Hall hall("NOTE C5 1\n1/2 piano 60 80 1", {}, {{Destination::Kind::osc, "localhost:1"}});
  hall.hear(0, 60, 0.03).at(5);
  EXPECT_EQ(hall.got, (std::map<std::string, Lines>{{"osc:localhost:1", {"500 piano 60 80 1"}}}));
}

TEST(Routes, TheSynthOpensAndClosesWithTheScore) {
  Hall hall(under(""));
  const std::uint64_t first = hall.tickets.at("synth");
  hall.load(under("piano 60"));
  EXPECT_EQ(hall.tickets.at("synth"), first);
  hall.load("NOTE C4 1");
  EXPECT_TRUE(hall.tickets.empty());
}

TEST(Routes, AnOutputThatReturnsGetsNoStaleCue) {
  Hall hall(under("piano 60 80 1/4\n1/2 lamp 1\npiano 62 80 1/4"), routing({"*=pd:localhost:1"}));
  const std::uint64_t ticket = hall.tickets.at("pd:localhost:1");
  hall.hear(0).patchbay.setHealth(hall.now, ticket, {Health::State::failed});
  hall.at(0.9).patchbay.setHealth(hall.now, ticket, {Health::State::ready});
  EXPECT_EQ(hall.got["pd:localhost:1"], (Lines{"0 piano 60 80", "900 piano off", "900 piano program 1"}));
}

TEST(Routes, TheMostPreciseMatchWins) {
  const Routing table =
      routing({"*=osc:a:1", "Vio*=midi:Synth 1@3", "Viola=synth", "Viola=pd:[::1]:2", "Fl?te=none"});
  const auto of = [&](const char* name) {
    Lines names;
    for (const Route& route : routesOf(table, name, true))
      names.push_back(toText(route.to) + "/" + std::to_string(route.channel));
    return names;
  };
  EXPECT_EQ(of("lamp"), Lines{"osc:a:1/0"});
  EXPECT_EQ(of("Violin"), Lines{"midi:Synth 1/3"});
  EXPECT_EQ(of("Viola"), (Lines{"synth/0", "pd:[::1]:2/0"}));
  EXPECT_EQ(of("Flöte"), Lines{});
}

TEST(Routes, MistakesAreNamed) {
  for (const auto& entry : std::map<std::string, std::string>{{"piano", "RECEIVERS=DESTINATION"},
                                                              {"=synth", "needs a receiver"},
                                                              {"a=max", "\"max\" is not synth"},
                                                              {"a=pd:3000", "HOST:PORT"},
                                                              {"a=synth:x", "takes no address"},
                                                              {"a=synth@2", "only MIDI"},
                                                              {"a=midi@0", "1 to 16"},
                                                              {"a=midi@17", "1 to 16"}}) {
    EXPECT_HAS(failureOf([&] { routing({entry.first}); }), entry.second);
  }
  EXPECT_HAS(failureOf([] { routing({}, {"soon"}); }), "not a number");
  EXPECT_HAS(failureOf([] { routing({}, {"midi=nan"}); }), "0 to 1000 ms");
}

TEST(Fudi, TextCannotBecomeAnotherMessage) {
  EXPECT_EQ(toFudi({"left wall", {{std::string("a;\npd quit, $1\\")}, {Datum::Tab{{true}, {0.5}, {NAN}}}}}),
            "left\\ wall a\\;\\ pd\\ quit\\,\\ \\$1\\\\ 1 0.5 0;\n");
}

struct Cable {
  void play(const std::string& part, Gesture::Kind kind, double pitch, int number = 0, int fixed = 0) {
    voices.play({{}, part, kind, pitch, number, 80}, fixed);
  }
  Lines take() { return std::exchange(sent, {}); }

  Lines sent;
  MidiVoices voices{16, [this](MidiEvent event) {
                      char text[16];
                      snprintf(text, sizeof text, "%02x %d %d", event.status | event.channel, event.first,
                               event.second);
                      sent.emplace_back(text);
                    }};
};
using enum Gesture::Kind;

TEST(Midi, AMicrotoneGetsABentChannelOfItsOwn) {
  Cable cable;
  cable.play("oboe", program, 0, 69);
  cable.play("oboe", strike, 60);
  cable.play("oboe", strike, 64.25);
  cable.play("oboe", control, 0, 11);
  cable.play("oboe", release, 64.25);
  EXPECT_EQ(cable.take(), (Lines{"c0 68 0", "90 60 80", "c1 68 0", "e1 0 72", "91 64 80", "b0 11 80",
                                 "b1 11 80", "81 64 0"}));
}

TEST(Midi, DrumsAndFixedChannelsAreKeptApart) {
  Cable cable;
  cable.voices.reset({1});
  cable.play("kit", drums, 0);
  cable.play("kit", strike, 38);
  cable.play("free", strike, 60);
  cable.play("own", strike, 62, 0, 1);
  EXPECT_EQ(cable.take(), (Lines{"99 38 80", "91 60 80", "90 62 80"}));
}

TEST(Midi, MorePartsThanChannelsTakeIdleOnesAndThenShareWithTheirLike) {
  Cable cable;
  for (int part = 1; part <= 17; ++part) cable.play(std::to_string(part), program, 0, part <= 16 ? part : 3);
  for (int part = 1; part <= 15; ++part) cable.play(std::to_string(part), strike, 60);
  cable.play("5", release, 60);
  cable.take();
  cable.play("16", strike, 70);
  EXPECT_EQ(cable.take(), (Lines{"c4 15 0", "94 70 80"}));
  cable.play("17", strike, 60);
  cable.play("3", release, 60);
  EXPECT_EQ(cable.take(), (Lines{"82 60 0", "92 60 80"}));
  cable.play("17", release, 60);
  EXPECT_EQ(cable.take(), Lines{"82 60 0"});
}

}  // namespace
}  // namespace colla::server::outputs
