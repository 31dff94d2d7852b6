// The log of a real server: its commands, its requests, a crash and a full disk.
#include <sys/resource.h>

#include <csignal>
#include <utility>

#include "tests/e2e/harness.hpp"

namespace colla::test {
namespace {

// Nothing in it depends on how long the test takes.
constexpr const char* score = R"(@insert "lib.asco"
NOTE C4 1 A
  lamp (@rand(1.0)) $level (@twice(2))
NOTE D4 1
  lamp "=2+2" -3
NOTE E4 1 B
  horn $level
NOTE F4 1
)";

class Log : public EndToEnd {
 protected:
  void SetUp() override {
    folder.write("lib.asco", "@fun_def @twice($x) { 2 * $x }\n");
    folder.write("piece.asco", score);
  }

  static v1::LogState stateWhen(Client& client, const std::function<bool(const v1::LogState&)>& wanted) {
    client.must(R"({"subscribe":{"topics":["log"]}})");
    while (true) {
      const v1::ServerMessage message = client.next();
      const v1::LogState& state = message.has_snapshot() ? message.snapshot().log() : message.update().log();
      if (wanted(state)) return state;
    }
  }
  static v1::Performances list(Client& client, const std::string& fields = "") {
    return client.must(R"({"listPerformances":{)" + fields + "}}").performances();
  }
  // It reaches B, missing the event before.
  static void perform(Client& client) {
    client.must(R"({"setVariable":{"name":"level","value":5}})");
    client.transport("start");
    client.transport("nextEvent");
    client.transport("nextLabel");
  }
  void crash() {
    clients.clear();
    EXPECT_EQ(server->stop(SIGKILL), 128 + SIGKILL);
    server = nullptr;
  }
};

TEST_F(Log, TheCommandsListExportReplayAndDelete) {
  EXPECT_EQ(colla({"log", "list", "--json"}).out, "");
  serve({"piece.asco", "--seed", "9"});
  Client& client = connect();
  perform(client);
  client.transport("stop");
  const std::string id = list(client).performances(0).id();
  const Words cues = client.cues(3);

  EXPECT_HAS(colla({"log", "list", "--json", "--data-dir", "colla-data"}).out, R"({"id":")" + id + "\"");
  EXPECT_HAS(colla({"log", "list"}).out, "ended             2       1         3  piece.asco\n");
  EXPECT_HAS(colla({"log", "show", id}).out, "seed         9\n");
  EXPECT_EQ(colla({"log", "score", "last"}).out, score);
  EXPECT_HAS(colla({"log", "score", id, "lib.asco"}).out, "@fun_def");
  const std::string trace = colla({"log", "export", id, "--json"}).out;
  EXPECT_HAS(trace, R"("type":"message","to":"lamp","args":)" + cues[0].substr(5) + "}\n");
  EXPECT_HAS(colla({"log", "export", id, "--csv"}).out, ",message,,,,,,lamp,,'=2+2,-3,,,,,,,\r\n");
  EXPECT_HAS(colla({"log", "export", id, "--inputs"}).out,
             R"("name":"nextlabel","args":[],"sender":"client 127.0.0.1)");

  EXPECT_HAS(colla({"log", "export", id, "--inputs"}).out, R"("type":"set","name":"level","value":5,)");

  std::filesystem::remove(folder.path("lib.asco"));
  const Outcome again = colla({"replay", id, "--json"});
  EXPECT_EQ(again.out, trace);
  EXPECT_EQ(again.err, "");
  EXPECT_EQ(again.status, 0);
  folder.write("edit.asco", "NOTE C4 1 A\nNOTE E4 1 B\n  flute ($level + 1)\n");
  EXPECT_HAS(colla({"replay", id, "--score", "edit.asco", "--json"}).out, R"("to":"flute","args":[6])");
  EXPECT_EQ(colla({"replay", id, "--score", "piece.asco"}).status, 1);

  EXPECT_HAS(colla({"log", "delete", id, "nothing"}).err, "the log has no performance \"nothing\"");
  EXPECT_EQ(colla({"log", "delete", id}).status, 0);
  EXPECT_EQ(colla({"log", "export", id}).status, 1);
  EXPECT_EQ(list(client).performances_size(), 0);
}

TEST_F(Log, ARunThatSilenceEndedReplaysExactly) {
  serve({"piece.asco"});
  Client& client = connect();
  perform(client);
  client.must(R"({"silence":{}})");
  const std::string id = list(client).performances(0).id();

  const Outcome again = colla({"replay", id, "--json"});
  EXPECT_HAS(again.out, R"("state":"stopped")");
  EXPECT_EQ(again.out, colla({"log", "export", id, "--json"}).out);
  EXPECT_EQ(again.err, "");
}

TEST_F(Log, AReplayDoesNothingOutside) {
  const LocalSocket peer;
  folder.write("busy.asco", "oscsend out 127.0.0.1 : " + std::to_string(peer.port()) + R"( "/x"
out 1
$saved := @savevalue("saved.txt", 1)
$ran := @system("touch ran.txt")
)");
  serve({"busy.asco", "--start", "--allow-system"});
  EXPECT_EQ(peer.receiveOsc(), "/x [1]");
  waitUntil("the command", [this] { return folder.has("ran.txt"); });
  EXPECT_EQ(std::exchange(server, nullptr)->stop(SIGTERM), 0);
  std::filesystem::remove(folder.path("ran.txt"));
  std::filesystem::remove(folder.path("saved.txt"));

  const Outcome again = colla({"replay", "last", "--json"});
  EXPECT_HAS(again.out, R"("type":"system")");
  EXPECT_EQ(again.status, 0);
  EXPECT_FALSE(folder.has("ran.txt") || folder.has("saved.txt"));
  peer.sendTo(peer.port(), "first");
  EXPECT_EQ(peer.receive(), "first");
}

TEST_F(Log, TheRequestsPageThroughTheHistory) {
  serve({"piece.asco"});
  Client& client = connect();
  EXPECT_EQ(list(client).performances_size(), 0);
  for (int run = 0; run < 3; ++run) perform(client);
  const v1::Performances first = list(client, R"("search":"PIECE","limit":2)");
  ASSERT_EQ(first.performances_size(), 2);
  EXPECT_EQ(first.performances(0).state(), v1::PerformanceSummary::STATE_RUNNING);
  const v1::Performances second = list(client, R"("limit":2,"cursor":)" + quote(first.next()));
  ASSERT_EQ(second.performances_size(), 1);
  EXPECT_EQ(second.next(), "");
  const std::string id = R"("id":)" + quote(second.performances(0).id());

  const v1::Performance take = client.must(R"({"getPerformance":{)" + id + "}}").performance();
  EXPECT_EQ(take.score().events_size(), 4);
  ASSERT_EQ(take.steps_size(), 2);
  EXPECT_EQ(take.steps(1).beat(), 2);
  EXPECT_EQ(take.misses(0).index(), 1U);

  const std::string read = R"({"readPerformance":{"limit":4,)" + id;
  const v1::PerformancePage page = client.must(read + "}}").performance_page();
  const v1::PerformancePage rest =
      client.must(read + R"(,"cursor":)" + quote(page.next()) + "}}").performance_page();
  EXPECT_EQ(page.records_size(), 4);
  EXPECT_EQ(4U + rest.records_size(), take.summary().records());
  EXPECT_EQ(rest.next(), "");
  EXPECT_EQ(client.must(R"({"exportPerformance":{"format":"csv",)" + id + "}}").export_chunk().text(),
            colla({"log", "export", take.summary().id(), "--csv"}).out);

  EXPECT_EQ(client.ask(R"({"deletePerformance":{"id":"last"}})").error().code(), v1::Error::CODE_WRONG_STATE);
  const v1::LogState before = stateWhen(
      client, [&](const v1::LogState& state) { return state.current() == first.performances(0).id(); });
  client.must(R"({"deletePerformance":{)" + id + "}}");
  stateWhen(client, [&](const v1::LogState& state) { return state.revision() > before.revision(); });
  EXPECT_EQ(client.ask(R"({"getPerformance":{)" + id + "}}").error().code(), v1::Error::CODE_NOT_FOUND);
}

TEST_F(Log, AfterACrashTheServerOffersToGoOn) {
  serve();
  connect().load("NOTE C4 1 A\nNOTE D4 1\nNOTE E4 1 B\n  horn $level\nNOTE F4 1\n");
  perform(clients.back());
  // With no request to hurry the writer.
  waitUntil("the records", [this] {
    return colla({"log", "export", "last"}).out.find("horn") != std::string::npos;
  });
  crash();
  EXPECT_HAS(colla({"log", "list", "--json"}).out, R"("state":"interrupted")");
  EXPECT_EQ(colla({"replay", "last"}).status, 0);

  serve();
  Client& client = connect();
  const v1::LogState::Offer offer =
      stateWhen(client, [](const v1::LogState& state) { return state.has_offer(); }).offer();
  EXPECT_EQ(offer.event(), 2U);
  EXPECT_EQ(offer.label(), "B");
  waitUntil("the offer",
            [this] { return server->err().find("was interrupted at beat 2") != std::string::npos; });
  Client& listener = connect();
  client.must(R"({"resumePerformance":{}})");
  client.transport("nextEvent");
  EXPECT_EQ(listener.cues(1), Words{"horn [5]"});
  EXPECT_EQ(client.ask(R"({"resumePerformance":{}})").error().code(), v1::Error::CODE_WRONG_STATE);

  list(client);
  crash();
  serve();
  connect().must(R"({"resumePerformance":{"decline":true}})");
  crash();
  serve();
  EXPECT_EQ(connect().ask(R"({"resumePerformance":{}})").error().code(), v1::Error::CODE_WRONG_STATE);
}

TEST_F(Log, AFullDiskRaisesAnAlarmAndThePieceGoesOn) {
  serve({folder.write("loud.asco", "loop 0.02s { tick \"" + std::string(5000, 'x') + "\" }\n"), "--start"});
  Client& client = connect();
  const auto alarms = [&client] { return client.must(R"({"getStatus":{}})").status().alarms(); };
  rlimit limit{100'000, RLIM_INFINITY};
  ASSERT_EQ(prlimit(server->id(), RLIMIT_FSIZE, &limit, nullptr), 0);
  waitUntil("the alarm", [&] { return !alarms().empty(); });
  EXPECT_HAS(alarms().Get(0).text(), "log.sqlite");
  EXPECT_EQ(connect().cues(5).size(), 5U);

  limit.rlim_cur = RLIM_INFINITY;
  ASSERT_EQ(prlimit(server->id(), RLIMIT_FSIZE, &limit, nullptr), 0);
  waitUntil("the alarm's end", [&] { return alarms().empty(); });
  client.transport("stop");
  EXPECT_EQ(list(client).performances(0).lost(), 0U);
  EXPECT_EQ(colla({"replay", "last"}).status, 0);
}

TEST_F(Log, TheServerRunsWithoutOne) {
  serve({"piece.asco", "--no-log"});
  perform(connect());
  EXPECT_EQ(list(clients.back()).performances_size(), 0);
  EXPECT_FALSE(folder.has("colla-data/colla-state/log.sqlite"));
  EXPECT_EQ(server->stop(SIGTERM), 0);
  clients.clear();

  serve({"piece.asco", "--data-dir", "piece.asco/data"});
  Client& client = connect();
  perform(client);
  EXPECT_EQ(client.cues(3).back(), "horn [5]");
  waitUntil("the alarm", [this] { return server->err().find("not being logged") != std::string::npos; });
}

}  // namespace
}  // namespace colla::test
