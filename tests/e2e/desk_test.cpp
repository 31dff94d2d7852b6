// The library, the concert lock, reloading, passages and displays, as clients meet them.
#include <csignal>
#include <tuple>

#include "tests/e2e/harness.hpp"

namespace colla::test {
namespace {

class Desk : public EndToEnd {
 protected:
  static v1::Desk awaitDesk(Client& client, const std::function<bool(const v1::Desk&)>& wanted) {
    for (;;) {
      const v1::ServerMessage message = client.next();
      const bool has = message.update().has_desk() || message.snapshot().has_desk();
      v1::Desk desk = message.has_update() ? message.update().desk() : message.snapshot().desk();
      if (has && wanted(desk)) return desk;
    }
  }

  static std::string save(const std::string& piece, const v1::Piece::File& file, const std::string& text) {
    return R"({"saveFile":{"piece":)" + quote(piece) + R"(,"file":)" + quote(file.name()) + R"(,"text":)" +
           quote(text) + R"(,"baseRevision":)" + quote(file.revision()) + "}}";
  }
};

const std::string addDuo = R"({"addPiece":{"source":{"name":"duo.asco","text":"@insert \"lib/a.asco\"\n",)"
                           R"("inserts":[{"name":"lib/a.asco","text":"NOTE 60 1\n first\n"}]}}})";

TEST_F(Desk, APieceIsAddedEditedAndStillThereAfterARestart) {
  serve();
  Client& one = connect();
  Client& other = connect(R"("library")");
  const v1::Piece piece = one.must(addDuo).piece();
  EXPECT_EQ(other.update(v1::TOPIC_LIBRARY).library().pieces(0).name(), "duo");
  ASSERT_EQ(piece.files_size(), 2);

  const v1::Response checked =
      one.must(R"({"checkFile":{"piece":"duo","file":"lib/a.asco","text":"\nNOTE H4 1"}})");
  EXPECT_EQ(checked.diagnostics(0).place().file(), "lib/a.asco");
  EXPECT_EQ(checked.diagnostics(0).place().line(), 2U);

  one.must(save("duo", piece.files(1), "NOTE 60 1\n second\n"));
  EXPECT_EQ(other.ask(save("duo", piece.files(1), "lost")).error().code(), v1::Error::CODE_CONFLICT);
  server->stop(SIGKILL);

  serve();
  Client& later = connect();
  EXPECT_EQ(ctl({"pieces"}).out, "duo  (duo.asco)\n");
  EXPECT_EQ(ctl({"open", "duo"}).status, 0);
  later.transport("play");
  EXPECT_EQ(later.cues(1), Words{"second []"});
  EXPECT_EQ(later.must(R"({"getPiece":{}})").piece().name(), "duo");
}

TEST_F(Desk, APieceCopiedInWhileNobodyWatchedIsInTheNextSnapshot) {
  serve();
  folder.write("colla-data/library/copied/a.asco", "NOTE 60 1\n");
  const v1::Library library = connect(R"("library")").next().snapshot().library();
  ASSERT_EQ(library.pieces_size(), 1);
  EXPECT_EQ(library.pieces(0).name(), "copied");
}

TEST_F(Desk, AChangedFileIsReloadedUnlessTheLockIsOn) {
  const auto score = [this](const std::string& cue) {
    return folder.write("a.asco", "@eval_when_load { " + cue + " }\nNOTE 60 1\n");
  };
  serve({score("one"), "--auto-reload"});
  Client& client = connect(R"("messages","trace")");
  Client& desk = connect(R"("desk")");
  score("two");
  EXPECT_EQ(client.cues(1), Words{"two []"});

  folder.write("a.asco", "NOTE H4 1\n");
  EXPECT_HAS(client.problem(), "a.asco:1:");

  score("three");
  EXPECT_EQ(client.cues(1), Words{"three []"});
  ctl({"lock"});
  awaitDesk(desk, [](const v1::Desk& state) { return state.locked(); });
  score("four");
  awaitDesk(desk, [](const v1::Desk& state) { return state.changed_on_disk(); });
  EXPECT_EQ(client.must(R"({"getStatus":{}})").status().score_revision(), 3U);
  ctl({"unlock"});
  EXPECT_EQ(client.cues(1), Words{"four []"});

  const v1::Piece piece = client.must(R"({"getPiece":{}})").piece();
  client.must(save("", piece.files(0), "@eval_when_load { five }\n"));
  EXPECT_EQ(client.cues(1), Words{"five []"});
  EXPECT_EQ(client.ask(R"({"saveFile":{"file":"other.sh","text":"x"}})").error().code(),
            v1::Error::CODE_NOT_FOUND);
}

TEST_F(Desk, TheLockRefusesEditsButNotTheTransportAndOutlastsACrash) {
  const std::string score = folder.write("tune.asco", tuneScore());
  serve({score});
  connect().must(R"({"setDesk":{"locked":true}})");
  server->stop(SIGKILL);
  serve({score});
  Client& client = connect();
  for (const std::string& request :
       Words{addDuo, R"({"loadScore":{"text":""}})", R"({"loadPiece":{}})", R"({"saveFile":{}})",
             R"({"deletePiece":{}})", R"({"arrangePiece":{}})", R"({"evaluate":{"text":"a"}})",
             R"({"setRouting":{}})", R"({"repeatPassage":{"to":2}})",
             R"({"command":{"name":"antescofo::playstring","args":["a"]}})"}) {
    EXPECT_EQ(client.ask(request).error().code(), v1::Error::CODE_LOCKED) << request;
  }
  client.transport("start");
  client.transport("nextEvent");
  EXPECT_EQ(client.cues(1), Words{"cue [0]"});
  server->stop(SIGTERM);
  serve({"--no-lock"});
  connect().evaluate("a");
}

TEST_F(Desk, TheSwitchesAndAPassageAreShared) {
  serve();
  Client& client = connect();
  Client& desk = connect(R"("desk")");
  client.load(
      "@track_def track::lamps { lamp }\nBPM 120\nNOTE 60 1\n a\nNOTE 62 1\n b\nNOTE 64 4\nNOTE 65 1\n d\n");
  EXPECT_HAS(client.ask(R"({"repeatPassage":{"from":3,"to":4}})").error().text(), "no event");
  client.must(R"({"repeatPassage":{"from":1,"to":3}})");
  client.transport("play");
  EXPECT_EQ(client.cues(3), (Words{"a []", "b []", "b []"}));
  awaitDesk(desk, [](const v1::Desk& state) { return state.passage().rounds() > 0; });
  client.must(R"({"repeatPassage":{}})");

  ctl({"command", "mute", "lamps"});
  ctl({"command", "tempolock", "90"});
  ctl({"command", "suivi", "0"});
  const v1::Desk state =
      awaitDesk(desk, [](const v1::Desk& now) { return !now.follower_on() && now.has_locked_tempo(); });
  EXPECT_EQ(state.locked_tempo(), 90);
  EXPECT_EQ(state.muted_tracks(0), "track::lamps");
  EXPECT_FALSE(state.has_passage());
}

TEST_F(Desk, AClientThatConnectsLateSeesTheTuningWhoeverSetIt) {
  using Tuning = std::tuple<double, bool, double>;
  const auto seenByANewClient = [this] {
    const v1::Desk desk = connect(R"("desk")").next().snapshot().desk();
    return Tuning(desk.tuning(), desk.tuning_locked(), desk.transposition());
  };
  serve({"--tune", "415", "--tune-lock", "--transposition", "-9"});
  EXPECT_EQ(seenByANewClient(), Tuning(415, true, -9));

  Client& client = connect();
  client.load("@eval_when_load {\nantescofo::tune 442.5\nantescofo::tunelock off\n}\nNOTE 60 1\n");
  EXPECT_EQ(seenByANewClient(), Tuning(442.5, false, -9));

  // The listener refuses these two.
  client.must(R"({"command":{"name":"tune","args":[9000]}})");
  client.must(R"({"command":{"name":"transposition","args":[25]}})");
  EXPECT_EQ(seenByANewClient(), Tuning(442.5, false, -9));

  // The lamps push these two out of the snapshot's trace.
  client.must(R"({"command":{"name":"transposition","args":[0.5]}})");
  client.must(R"({"command":{"name":"tunelock","args":["on"]}})");
  std::string lamps;
  for (int i = 0; i < 300; ++i) lamps += "lamp 1\n";
  client.load("@eval_when_load {\n" + lamps + "}\nNOTE 60 1\n");
  EXPECT_EQ(seenByANewClient(), Tuning(442.5, true, 0.5));

  server->stop(SIGTERM);
  serve();
  EXPECT_EQ(seenByANewClient(), Tuning(440, false, 0));
}

TEST_F(Desk, DisplaysKeepTheirAssignmentsAndScenariosShowTheirTriggers) {
  serve();
  connect().must(R"({"assignDisplay":{"name":"foyer","shows":"countdown"}})");
  server->stop(SIGKILL);
  serve();
  Client& client = connect(R"("displays")");
  client.evaluate("display foyer text welcome");
  const v1::Display foyer = client.update(v1::TOPIC_DISPLAYS).displays().displays(0);
  EXPECT_EQ(foyer.shows(), v1::Display::SHOWS_COUNTDOWN);
  EXPECT_EQ(foyer.text(), "welcome");

  Client& boxes = connect(R"("scenarios")");
  boxes.load(
      "@scenario_def ::show() {\n box a [1s] { on }\n start -> a.start [0s .. 500s]\n trigger a.start "
      "($go)\n}\n::show()\nNOTE 60 1\n");
  boxes.transport("start");
  v1::Scenarios seen;
  while (seen.scenarios().empty() || seen.scenarios(0).instances().empty())
    seen = boxes.update(v1::TOPIC_SCENARIOS).scenarios();
  EXPECT_EQ(seen.scenarios(0).instances(0).open_triggers(0).point(), "a.start");
}

}  // namespace
}  // namespace colla::test
