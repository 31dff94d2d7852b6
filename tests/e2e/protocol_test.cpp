// The protocol, the outputs and the faults, against a running server.
#include <csignal>

#include "server/codec/json.hpp"
#include "tests/e2e/harness.hpp"

namespace colla::test {
namespace {

using server::codec::toJson;
using Protocol = EndToEnd;

TEST_F(Protocol, BothEncodingsLoadAScoreAndHearItsCues) {
  serve();
  for (const bool binary : {false, true}) {
    Client& client = connect(R"("messages")", binary);
    EXPECT_EQ(client.hello.version(), 1U);
    // Sent without waiting: `play` must not overtake the load.
    client.send(R"({"id":1,"loadScore":{"name":"a.asco","text":"@insert \"b.asco\"\n",
                    "inserts":[{"name":"b.asco","text":"CHORD (C4 E4) 0.5 B\n lamp 1 2.0 red [[3]]\n"}]}})");
    client.send(R"({"id":2,"transport":{"action":"play"}})");
    client.send(R"({"id":3,"getScore":{}})");
    EXPECT_EQ(toJson(client.response()), R"({"id":1,"diagnostics":[]})");
    EXPECT_EQ(client.response().id(), 2U);
    const v1::Event event = client.response().score().events(0);
    EXPECT_EQ(event.groups(0).pitches(1).cents(), 6400);
    EXPECT_EQ(event.labels(0), "B");
    EXPECT_EQ(event.actions(0).name(), "lamp");
    EXPECT_EQ(client.cues(1), Words{R"(lamp [1,2.0,"red",[[3]]])"});
  }
}

TEST_F(Protocol, RequestsAreCarriedOutAfterTheirSenderHasGone) {
  serve();
  Client& watcher = connect();
  {
    Client hasty(url, false);
    hasty.send(R"({"loadScore":{"text":"hello\n"}})");
    hasty.send(R"({"transport":{"action":"play"}})");
  }
  EXPECT_EQ(watcher.cues(1), Words{"hello []"});
}

TEST_F(Protocol, ALateSubscriberGetsASnapshotAndThenEveryChange) {
  serve({folder.write("a.asco", "$n := 0\nloop 1 ms { $n := $n + 1 }\n"), "--play"});
  for (int round = 0; round < 5; ++round) {
    Client client(url, round % 2 == 0);
    client.must(R"({"subscribe":{"topics":["status"],"variables":["n","$absent"]}})");
    const v1::Snapshot snapshot = client.next().snapshot();
    EXPECT_EQ(snapshot.status().transport(), v1::TRANSPORT_STATE_PLAYING);
    EXPECT_EQ(toJson(snapshot.variables(0)), R"({"name":"$absent","value":null})");
    for (int step = 1; step <= 50; ++step) {
      const v1::Update update = client.update(v1::TOPIC_VARIABLES);
      ASSERT_EQ(update.variable().value().integer(), snapshot.variables(1).value().integer() + step);
      ASSERT_EQ(update.number(), snapshot.cursors(2).number() + step);
      ASSERT_GT(update.seq(), snapshot.seq());
    }
  }
}

TEST_F(Protocol, AWatchedVariableFollowsANewScore) {
  serve();
  Client& client = connect();
  client.must(R"({"subscribe":{"variables":["$x"]}})");
  client.load("@eval_when_load { $x := 5 }\n");
  while (client.update(v1::TOPIC_VARIABLES).variable().value().integer() != 5) continue;
  client.load("NOTE C4 1\n");
  client.must(R"({"subscribe":{"variables":["$x"]}})");
  EXPECT_EQ(toJson(client.update(v1::TOPIC_VARIABLES).variable().value()), "null");
}

TEST_F(Protocol, PositionAndTheClockAgree) {
  serve({folder.write("a.asco", tuneScore())});
  Client& client = connect(R"("position")");
  const v1::ClockReading before = client.must(R"({"clock":{"clientTime":7.5}})").clock();
  EXPECT_EQ(before.client_time(), 7.5);
  client.must(R"({"transport":{"action":"playFrom","label":"n4"}})");
  v1::Position position;
  while (!position.moving() || position.beat() < 4) position = client.update(v1::TOPIC_POSITION).position();
  EXPECT_EQ(position.beat(), 4);
  EXPECT_EQ(position.tempo(), 120);
  EXPECT_GE(position.time(), before.server_time());
  EXPECT_LE(position.time(), client.must(R"({"clock":{}})").clock().server_time());
}

TEST_F(Protocol, EveryTransportActionReachesTheEngine) {
  serve({folder.write("a.asco", tuneScore())});
  Client& client = connect("");
  for (const char* action : {"start", "nextEvent", "nextLabel", "nextEvent", "previousEvent", "previousLabel",
                             "pause", "resume", "stop", "play"}) {
    client.transport(action);
  }
  for (const std::string action : {"startFrom", "scrubTo", "playFrom", "playTo", "goTo"}) {
    client.transport("stop");
    client.must(R"({"transport":{"label":"n3","action":")" + action + "\"}}");
    client.must(R"({"transport":{"beat":5,"action":")" + action + "\"}}");
    EXPECT_EQ(client.ask(R"({"transport":{"action":")" + action + "\"}}").error().code(),
              v1::Error::CODE_BAD_ARGUMENT);
  }
}

TEST_F(Protocol, OscGoesOutAndComesIn) {
  const LocalSocket desk;
  const LocalSocket synth;
  const int port = LocalSocket().port();
  serve({"--osc-out", desk.endpoint()});
  Client& client = connect(R"("trace")");
  client.load("oscsend out localhost : " + std::to_string(synth.port()) + " \"/synth\"\noscrecv fader " +
              std::to_string(port) +
              " \"/fader\" $level\nwhenever ($level) {\n lamp [$level, [\"a\"]]\n out $level\n}\n");
  client.transport("start");
  desk.sendTo(port, "not OSC");
  desk.sendTo(port, server::osc::encode("/fader", {{0.5}}));
  EXPECT_HAS(client.problem(), "is not OSC");
  EXPECT_EQ(desk.receiveOsc(), R"(/lamp [0.5,"a"])");
  EXPECT_EQ(synth.receiveOsc(), "/synth [0.5]");

  client.evaluate("oscrecv taken " + std::to_string(desk.port()) + " \"/x\" $x");
  EXPECT_HAS(client.problem(), "the port is in use");
}

TEST_F(Protocol, AScoreStaysInItsFoldersAndRunsNoCommand) {
  serve({"--data-dir", "data"});
  Client& client = connect(R"("trace","messages")");
  client.evaluate("$a := @savevalue(\"kept\", 42)\nback (@loadvalue(\"kept\"))");
  EXPECT_EQ(client.cues(1), Words{"back [42]"});
  client.evaluate("$a := @savevalue(\"../out\", 1)");
  EXPECT_HAS(client.problem(), "outside the data folder");
  client.evaluate("$a := @system(\"echo > ran\")");
  const v1::Response input =
      client.ask(R"({"selectInput":{"file":{"path":)" + quote(folder.write("x.wav", "")) + "}}}");
  EXPECT_EQ(input.error().code(), v1::Error::CODE_FORBIDDEN);
  server->stop(SIGTERM);
  EXPECT_TRUE(folder.has("data/kept"));
  EXPECT_FALSE(folder.has("out") || folder.has("data/ran"));
}

TEST_F(Protocol, WithTheFlagAScoreRunsCommandsAndItCanLoadAnother) {
  folder.write("piece/b.asco", "@eval_when_load { second }\n");
  serve({folder.write("piece/a.asco", "NOTE C4 1\n"), "--allow-system"});
  Client& client = connect(R"("trace","messages")");
  client.evaluate("$a := @system(\"echo hi > ran; exit 3\")");
  EXPECT_HAS(client.problem(), "status 3");
  EXPECT_EQ(folder.read("piece/ran"), "hi\n");
  client.evaluate("antescofo::read \"b.asco\"");
  EXPECT_EQ(client.cues(1), Words{"second []"});
}

TEST_F(Protocol, HttpServesTheAppAndKeepsOtherSitesOut) {
  serve({"--allow-origin", "http://localhost:5173"});
  EXPECT_HAS(fetch("/healthz"), "\r\n\r\nok\n");
  EXPECT_HAS(fetch("/"), "text/html");
  EXPECT_HAS(fetch("/none.js"), "404");
  EXPECT_HAS(fetch("/ws"), "426");
  connect();
  EXPECT_HAS(fetch("/metrics"), "\ncolla_clients 1\n");
  const std::string upgrade =
      "Upgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Version: 13\r\n"
      "Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n";
  EXPECT_HAS(fetch("/ws", "Host: localhost\r\nOrigin: http://other.example\r\n" + upgrade), "403");
  EXPECT_HAS(fetch("/ws", "Host: other.example\r\nOrigin: http://other.example\r\n" + upgrade), "403");
  EXPECT_HAS(fetch("/healthz", "Host: localhost\r\nOrigin: http://localhost:5173\r\n"), "200");
  EXPECT_HAS(failureOf([&] { server::web::WebClient(url, "colla.v9.json"); }), "colla.v1.json");
}

// Each fault meets a piece that is under way, which must go on with no cue lost.
class Faults : public EndToEnd {
 protected:
  void SetUp() override {
    serve({folder.write("a.asco", "$n := 0\nloop 10 ms {\n $n := $n + 1\n tick $n\n}\nNOTE C4 1\n"),
           "--input", "pitches"});
    watcher_ = &connect();
    client = &connect("");
    client->transport("start");
  }

  void TearDown() override {
    if (!HasFailure()) {
      const std::int64_t sent = client->must(R"({"getVariable":{"name":"n"}})").variable().value().integer();
      for (std::int64_t n = 1; n <= sent + 3; ++n) {
        EXPECT_EQ(watcher_->cues(1), Words{"tick [" + std::to_string(n) + "]"});
      }
      EXPECT_TRUE(client->must(R"({"getStatus":{}})").status().input().has_pitches());
    }
    EndToEnd::TearDown();
  }

  void expectError(const v1::Response& response, v1::Error::Code code, const std::string& text) {
    EXPECT_EQ(response.error().code(), code) << toJson(response);
    EXPECT_HAS(response.error().text(), text);
  }

  Client* client = nullptr;

 private:
  Client* watcher_ = nullptr;
};

TEST_F(Faults, ABrokenScore) {
  const std::string source =
      R"({"name":"b.asco","text":"NOTE C4 1\n@insert \"c.asco\"\n","inserts":[{"name":"c.asco","text":"$x := ]\n"}]})";
  const v1::Response response = client->ask(R"({"loadScore":)" + source + "}");
  expectError(response, v1::Error::CODE_INVALID_SCORE, "c.asco:1:7");
  const v1::Diagnostic& diagnostic = response.diagnostics(0);
  EXPECT_EQ(diagnostic.source_line(), "$x := ]");
  ASSERT_EQ(diagnostic.notes_size(), 1);
  EXPECT_EQ(diagnostic.notes(0).place().line(), 2U);
  EXPECT_EQ(toJson(client->must(R"({"checkScore":)" + source + "}").diagnostics(0)), toJson(diagnostic));
  EXPECT_EQ(client->must(R"({"checkScore":{"text":"NOTE D4 1"}})").diagnostics_size(), 0);
  expectError(client->ask(R"({"evaluate":{"text":"$x := ]"}})"), v1::Error::CODE_INVALID_SCORE, ":1:7");
}

TEST_F(Faults, AnUnreadableAudioFile) {
  folder.write("noise.wav", "This is not a recording of anything.");
  expectError(client->ask(R"({"selectInput":{"file":{"path":"noise.wav"}}})"), v1::Error::CODE_UNAVAILABLE,
              "noise.wav");
  expectError(client->ask(R"({"selectInput":{"file":{"path":"none.wav"}}})"), v1::Error::CODE_NOT_FOUND,
              "none.wav");
  const Outcome second = colla({"serve", "--port", "0", "--input", "file:noise.wav"});
  EXPECT_EQ(second.status, 1);
  EXPECT_HAS(second.err, "noise.wav");
}

TEST_F(Faults, AMissingDevice) {
  expectError(client->ask(R"({"selectInput":{"device":{"name":"Unplugged"}}})"), v1::Error::CODE_NOT_FOUND,
              "no audio device is named \"Unplugged\"");
  expectError(client->ask(R"({"selectInput":{"midi":{"name":"Unplugged"}}})"), v1::Error::CODE_NOT_FOUND,
              "no MIDI port is named \"Unplugged\"");
}

TEST_F(Faults, ATakenPort) {
  const Outcome second = colla({"serve", "--port", url.substr(url.rfind(':') + 1)});
  EXPECT_EQ(second.status, 1);
  EXPECT_HAS(second.err, "the port is in use");
  const LocalSocket taken;
  expectError(client->ask(R"({"selectInput":{"pitches":{"oscPort":)" + std::to_string(taken.port()) + "}}}"),
              v1::Error::CODE_UNAVAILABLE, "the port is in use");
}

TEST_F(Faults, AMalformedFrame) {
  expectError(client->ask("{oops"), v1::Error::CODE_MALFORMED, "not JSON");
  expectError(client->ask("{}"), v1::Error::CODE_UNKNOWN_REQUEST, "no body");
  expectError(client->ask(R"({"hello":{"version":2}})"), v1::Error::CODE_UNSUPPORTED_VERSION, "version 1");
  expectError(client->ask(R"({"audio":{"samples":[0]}})"), v1::Error::CODE_WRONG_STATE, "select stream");
  EXPECT_EQ(client->ask(R"({"dance":{},"id":9})").id(), 9U);
  Client& binary = connect("", true);
  binary.socket.send("\xFF\xFF\xFF", true);
  expectError(binary.response(), v1::Error::CODE_MALFORMED, "protobuf");
  EXPECT_TRUE(binary.must(R"({"getStatus":{}})").has_status());
  EXPECT_HAS(fetch("/ nonsense"), "400");
}

TEST_F(Protocol, ASlowClientIsResynchronisedAndHoldsNobodyUp) {
  serve();
  Client& slow = connect(R"("messages","status")", true);
  Client& quick = connect(R"("messages")", true);
  quick.evaluate("$big := \"\"");
  quick.must(R"({"setVariable":{"name":"$big","value":")" + std::string(200'000, 'x') + "\"}}");
  constexpr int count = 100;
  for (int i = 0; i < count; ++i) {
    quick.evaluate("bulk $big");
    ASSERT_EQ(quick.update(v1::TOPIC_MESSAGES).message().args(0).text().size(), 200'000U);
  }
  int seen = 0;
  v1::ServerMessage message;
  while (!(message = slow.next()).snapshot().resync()) seen += message.update().has_message() ? 1 : 0;
  EXPECT_LT(seen, count);
  EXPECT_EQ(message.snapshot().status().clients(), 2U);
  quick.evaluate("after");
  EXPECT_EQ(slow.cues(1), Words{"after []"});
}

TEST_F(Protocol, AScoreThatOutrunsTheMachineCanStillBeStopped) {
  serve({folder.write("a.asco", "$n := 0\nloop 0.00001 ms { $n := $n + 1 }\n"), "--play"});
  Client& client = connect("");
  waitUntil("the loop", [&] {
    return client.must(R"({"getVariable":{"name":"n"}})").variable().value().integer() > 1000;
  });
  client.transport("stop");
  EXPECT_EQ(client.must(R"({"getStatus":{}})").status().transport(), v1::TRANSPORT_STATE_STOPPED);
}

TEST_F(Protocol, ASignalStopsTheRunAndClosesClientsInGoodOrder) {
  for (const int signal : {SIGINT, SIGTERM}) {
    serve({folder.write("a.asco", tuneScore()), "--start"});
    Client& client = connect(R"("trace")");
    EXPECT_EQ(server->stop(signal), 0);
    while (client.update(v1::TOPIC_TRACE).record().transport().state() != v1::TRANSPORT_STATE_STOPPED)
      continue;
    EXPECT_FALSE(client.socket.receive(std::chrono::seconds(30)));
    EXPECT_TRUE(client.socket.closed());
  }
}

}  // namespace
}  // namespace colla::test
