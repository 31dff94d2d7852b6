// The command line: offline commands, and ctl against a server.
#include <csignal>

#include "tests/e2e/harness.hpp"
#include "tests/server/melody.hpp"

namespace colla::test {
namespace {

using Commands = EndToEnd;

// The lines of a JSON trace that are of one type.
Words linesOf(const std::string& trace, const std::string& type) {
  Words lines;
  std::istringstream all(trace);
  for (std::string line; std::getline(all, line);) {
    if (line.find(R"("type":")" + type + '"') != std::string::npos) lines.push_back(line);
  }
  return lines;
}

TEST_F(Commands, UsageErrorsHaveTheirOwnStatus) {
  EXPECT_HAS(colla({"--version"}).out, "colla 0.");
  EXPECT_HAS(colla({"ctl", "dance"}).err, "no command \"dance\"");
  for (const Words& words : std::vector<Words>{{},
                                               {"dance"},
                                               {"check"},
                                               {"play", "a.asco", "--until", "-1"},
                                               {"serve", "--port", "70000"},
                                               {"serve", "--port", "0", "--osc-out", "desk"},
                                               {"serve", "--port", "0", "--input", "kazoo"},
                                               {"ctl", "goto"}}) {
    const Outcome outcome = colla(words);
    EXPECT_EQ(outcome.status, 2) << outcome.err;
    EXPECT_HAS(outcome.err, "--help");
  }
}

TEST_F(Commands, CheckShowsThePlaceAndTheLine) {
  folder.write("good.asco", tuneScore());
  folder.write("bad.asco", "NOTE C4 1\n$x := (1 + ]\n");
  EXPECT_EQ(colla({"check", "good.asco"}).status, 0);
  for (const char* command : {"check", "play"}) {
    const Outcome outcome = colla({command, "bad.asco"});
    EXPECT_EQ(outcome.status, 1);
    EXPECT_HAS(outcome.err, "bad.asco:2:");
    EXPECT_HAS(outcome.err, "$x := (1 + ]");
    EXPECT_EQ(outcome.out, "");
  }
  EXPECT_HAS(colla({"check", "none.asco"}).err, "no such file");
}

TEST_F(Commands, PlayRunsAsWrittenOrByAScript) {
  folder.write("a.asco", tuneScore());
  EXPECT_EQ(linesOf(colla({"play", "a.asco", "--json"}).out, "message").back(),
            R"({"t":3.5,"type":"message","to":"cue","args":[7]})");
  EXPECT_EQ(linesOf(colla({"play", "a.asco", "--json", "--until", "1"}).out, "message").size(), 3U);

  folder.write("steps", R"({"t":1,"event":0}
{"t":2,"event":2,"tempo":100}
{"t":3,"command":"gotolabel","args":["nowhere"]}
{"t":4,"event":80})");
  const Outcome outcome = colla({"play", "a.asco", "--json", "--script", "steps"});
  EXPECT_EQ(outcome.status, 0);
  EXPECT_EQ(linesOf(outcome.out, "missed"), Words{R"({"t":2.0,"type":"missed","index":1,"beat":1.0})"});
  EXPECT_HAS(linesOf(outcome.out, "error").at(0), "steps:3");
  EXPECT_HAS(linesOf(outcome.out, "error").at(1), "no event 80");

  folder.write("steps", "{\"t\":1,\"event\":0}\nstop\n");
  EXPECT_HAS(colla({"play", "a.asco", "--script", "steps"}).err, "steps:2: ");
}

TEST_F(Commands, OnlyAFailedAssertChangesTheStatus) {
  EXPECT_EQ(colla({"play", folder.write("a.asco", "$x := @no_such_function(1)\n")}).status, 0);
  EXPECT_EQ(colla({"play", folder.write("a.asco", "@assert 1 == 2\n")}).status, 1);
}

TEST_F(Commands, PlayTouchesNothingUnlessAllowed) {
  folder.write(
      "a.asco",
      "$a := @savevalue(\"kept\", 42)\nback (@loadvalue(\"kept\"))\n$b := @system(\"echo hi > ran\")\n");
  const Outcome dry = colla({"play", "a.asco", "--json"});
  EXPECT_HAS(linesOf(dry.out, "message").at(0), "[42]");
  EXPECT_FALSE(folder.has("kept") || folder.has("ran"));
  colla({"play", "a.asco", "--allow-write", "--allow-system"});
  EXPECT_HAS(folder.read("kept"), "42");
  EXPECT_EQ(folder.read("ran"), "hi\n");
}

TEST_F(Commands, TheSeedFixesRandomNumbers) {
  folder.write("a.asco", "dice (@random())\n");
  EXPECT_EQ(colla({"play", "a.asco", "--seed", "7"}).out, colla({"play", "a.asco", "--seed", "7"}).out);
  EXPECT_NE(colla({"play", "a.asco", "--seed", "7"}).out, colla({"play", "a.asco", "--seed", "8"}).out);
}

TEST_F(Commands, AScoreCanLoadAnother) {
  folder.write("piece/a.asco", "antescofo::read \"none.asco\"\n1 antescofo::read \"b.asco\"\n");
  folder.write("piece/b.asco", "@eval_when_load { second }\n");
  const Outcome outcome = colla({"play", "piece/a.asco", "--json"});
  EXPECT_HAS(linesOf(outcome.out, "error").at(0), "none.asco: no such file");
  EXPECT_EQ(linesOf(outcome.out, "message"), Words{R"({"t":1.0,"type":"message","to":"second","args":[]})"});
}

TEST_F(Commands, AClosedPipeEndsAnEndlessScoreQuietly) {
  folder.write("a.asco", "loop 1 { tick }\n");
  const Outcome outcome = run({"bash", "-c", "set -o pipefail; \"$0\" play a.asco | head -1", COLLA_PROGRAM});
  EXPECT_EQ(outcome.status, 0);
  EXPECT_EQ(outcome.err, "");
}

TEST_F(Commands, FollowHearsTheChosenChannel) {
  folder.write("a.asco", tuneScore());
  folder.write("take.wav", toWav(synthesise(tune, 0.55), 2));
  const auto events = [&](const char* channel) {
    return linesOf(
        colla({"follow", "a.asco", "take.wav", "--json", "--written-jumps-only", "--channel", channel}).out,
        "event");
  };
  EXPECT_EQ(events("1").size(), 0U);
  EXPECT_EQ(events("2").size(), tune.size());
  const Outcome outcome = colla({"follow", "a.asco", "a.asco"});
  EXPECT_EQ(outcome.status, 1);
  EXPECT_HAS(outcome.err, "a.asco");
}

TEST_F(Commands, FollowTakesATranspositionAndALockedTuning) {
  std::vector<int> aFifthUp = tune;
  for (int& note : aFifthUp) note += 7;
  folder.write("a.asco", tuneScore());
  folder.write("take.wav", toWav(synthesise(aFifthUp, 0.55)));
  const auto events = [&](const Words& flags) {
    Words words{"follow", "a.asco", "take.wav", "--json"};
    words.insert(words.end(), flags.begin(), flags.end());
    return linesOf(colla(words).out, "event").size();
  };
  EXPECT_EQ(events({"--transposition", "7"}), tune.size());
  EXPECT_EQ(events({"--transposition", "9", "--tune", "392", "--tune-lock"}), tune.size());
  EXPECT_EQ(events({"--transposition", "9"}), tune.size());
  EXPECT_LT(events({"--transposition", "9", "--tune-lock"}), tune.size() / 2);
  EXPECT_HAS(colla({"follow", "a.asco", "take.wav", "--tune", "44"}).err, "--tune");
}

TEST_F(Commands, CtlDrivesAServerAndWatchPrintsTheTrace) {
  folder.write("piece/a.asco", "@global $x\n@insert \"../lib/tune.asco\"\n");
  folder.write("lib/tune.asco", tuneScore());
  serve();
  Process& watch = launch({COLLA_PROGRAM, "ctl", "--url", url, "watch", "--json"});
  waitUntil("watch to start", [&] { return !watch.err().empty(); });

  EXPECT_EQ(ctl({"load", "piece/a.asco"}).status, 0);
  EXPECT_EQ(ctl({"startfrom", "n6"}).status, 0);
  EXPECT_EQ(ctl({"set", "$x", "[-1,2.0,\"a\"]"}).status, 0);
  EXPECT_EQ(ctl({"get", "x"}).out, "[-1,2.0,\"a\"]\n");
  EXPECT_EQ(ctl({"set", "x", "-1.5"}).status, 0);
  EXPECT_EQ(ctl({"eval", "lamp $x"}).status, 0);
  EXPECT_HAS(ctl({"status"}).out, "following");
  EXPECT_EQ(ctl({"command", "temporange", "50", "200"}).status, 0);
  EXPECT_EQ(ctl({"playfrom", "--beat", "7"}).status, 0);
  waitUntil("the last cue", [&] { return linesOf(watch.out(), "message").size() >= 2; });
  EXPECT_HAS(linesOf(watch.out(), "message").at(0), R"("to":"lamp","args":[-1.5]})");
  EXPECT_HAS(linesOf(watch.out(), "message").at(1), R"("to":"cue","args":[7]})");

  server->stop(SIGTERM);
  EXPECT_EQ(watch.wait(), 0);
}

TEST_F(Commands, CtlSaysWhatWentWrong) {
  serve({folder.write("a.asco", tuneScore())});
  folder.write("bad.asco", "$x := ]\n");
  EXPECT_EQ(ctl({"load", "bad.asco"}).err, colla({"check", "bad.asco"}).err);
  const std::vector<std::pair<Words, std::string>> cases{{{"load", "bad.asco"}, "bad.asco:1:"},
                                                         {{"eval", "$x := ]"}, "$x := ]"},
                                                         {{"goto", "coda"}, "coda"},
                                                         {{"get", "$nothing"}, "$nothing"},
                                                         {{"set", "$x", "red"}, "not JSON"},
                                                         {{"command", "dance"}, "dance"},
                                                         {{"input", "file:bad.asco"}, "bad.asco"}};
  for (const auto& bad : cases) {
    const Outcome outcome = ctl(bad.first);
    EXPECT_EQ(outcome.status, 1) << bad.second;
    EXPECT_HAS(outcome.err, bad.second);
  }
  const LocalSocket silent(SOCK_STREAM);
  EXPECT_HAS(colla({"ctl", "--url", "http://" + silent.endpoint(), "stop"}).err, "cannot reach a server");
}

}  // namespace
}  // namespace colla::test
