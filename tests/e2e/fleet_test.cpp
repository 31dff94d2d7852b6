// Servers, hubs and a real broker, through outages.
#include <random>
#include <set>
#include <sstream>

#include "colla/v1/fleet.pb.h"
#include "server/fleet/nats/fragments.hpp"
#include "server/fleet/nats/subjects.hpp"
#include "tests/e2e/fleet_harness.hpp"

namespace colla::test {
namespace {

namespace fleet = server::fleet;

constexpr const char* ticking = R"($n := 0
NOTE 60 600 top
  loop 0.01 {
    $n := $n + 1
    tick $n
  }
NOTE 62 1
)";

// Comments that do not compress.
std::string padding(std::size_t bytes) {
  std::mt19937_64 random(1);
  std::string text;
  while (text.size() < bytes) text += "; " + std::to_string(random()) + "\n";
  return text;
}

class Fleet : public FleetHarness {
 protected:
  Node play(const std::string& name, const std::string& data, const std::string& score = ticking) {
    return start("serve", data, {folder.write(data + ".asco", score), "--play", "--name", name});
  }
  Node startHub(const std::string& data = "hub") { return start("hub", data, {}); }

  static void stopRun(const Node& node) { Client(node.url, true).transport("stop"); }

  std::string log(const Node& node, Words words) {
    words.insert(words.begin(), "log");
    words.insert(words.end(), {"--data-dir", node.data});
    const Outcome outcome = colla(words);
    if (outcome.status != 0) throw std::runtime_error(outcome.err);
    return outcome.out;
  }

  std::multiset<std::string> listed(const std::vector<Node>& nodes) {
    std::multiset<std::string> lines;
    for (const Node& node : nodes) {
      std::istringstream text(log(node, {"list", "--json"}));
      for (std::string line; std::getline(text, line);) lines.insert(line);
    }
    return lines;
  }

  void expectArchived(const Node& hub, const std::vector<Node>& servers, std::size_t performances) {
    waitUntil("the archive", [&] {
      const auto lines = listed({hub});
      const auto running = [](const std::string& line) {
        return line.find("\"running\"") != std::string::npos;
      };
      return std::none_of(lines.begin(), lines.end(), running) && lines == listed(servers);
    });
    EXPECT_EQ(listed({hub}).size(), performances);
    for (const Node& one : servers) {
      for (const std::string& line : listed({one})) {
        const std::string id = line.substr(line.find("\"id\":\"") + 6, 12);
        const std::string records = log(one, {"export", id, "--json"});
        // A summary can be whole while a stretch before its end is still being sent again.
        waitUntil("the records of " + id, [&] { return log(hub, {"export", id, "--json"}) == records; });
        EXPECT_EQ(log(hub, {"export", id, "--inputs"}), log(one, {"export", id, "--inputs"}));
        expectEveryTickOnce(records);
      }
    }
  }

  static void expectEveryTickOnce(const std::string& records) {
    const std::string mark = R"("to":"tick","args":[)";
    int ticks = 0;
    for (std::size_t at = 0; (at = records.find(mark, at)) != std::string::npos;) {
      at += mark.size();
      ASSERT_EQ(std::stoi(records.substr(at, 12)), ++ticks);
    }
    EXPECT_GT(ticks, 0);
  }

  // Until the hub has stored something of the server's that it did not have.
  static void awaitProgress(const Node& hub, const std::string& name) {
    Client client(hub.url, true);
    const auto records = [&] {
      const v1::Response answer = client.must(R"({"listPerformances":{"server":)" + quote(name) + "}}");
      std::uint64_t sum = 0;
      for (const auto& performance : answer.performances().performances()) sum += performance.records();
      return sum;
    };
    const std::uint64_t before = records();
    waitUntil("more of " + name, [&] { return records() > before + 5; });
  }

  static v1::Overview awaitOverview(const Node& hub, const std::function<bool(const v1::Overview&)>& done) {
    Client client(hub.url, false);
    client.must(R"({"subscribe":{"topics":["overview"]}})");
    v1::Overview overview = client.next().snapshot().overview();
    while (!done(overview)) overview = client.update(v1::TOPIC_OVERVIEW).overview();
    return overview;
  }

  static int online(const v1::Overview& overview) {
    return std::count_if(overview.servers().begin(), overview.servers().end(),
                         [](const auto& one) { return one.online(); });
  }
};

TEST_F(Fleet, TheArchiveEqualsTheLogsAfterEveryPartIsKilled) {
  const Words names{"hall-1", "Hall 2.*", "> foyer"};
  startBroker();
  Node hub = startHub();
  std::vector<Node> servers{play(names[0], "one"), play(names[1], "two"), play(names[2], "three")};
  const auto awaitAll = [&] {
    for (const std::string& name : names) awaitProgress(hub, name);
  };
  awaitAll();

  broker->stop(SIGKILL);
  awaitAlarm(servers[0], "nats", address);
  awaitAlarm(hub, "nats", address);
  awaitMore(servers[0], "outbox_backlog", 2);
  startBroker();
  awaitAll();
  awaitAlarm(servers[0], "nats", "");
  awaitAlarm(hub, "nats", "");

  hub.process->stop(SIGKILL);
  awaitMore(servers[0], "outbox_sent_bytes_total");
  hub = startHub();
  awaitAll();

  servers[1].process->stop(SIGKILL);
  servers[1] = play(names[1], "two");
  awaitAll();

  // The last hands over its end as it shuts down.
  stopRun(servers[0]);
  stopRun(servers[1]);
  EXPECT_EQ(servers[2].process->stop(SIGTERM), 0);
  expectArchived(hub, servers, 4);
  waitUntil("no backlog",
            [&] { return metric(servers[0], "outbox_backlog") + metric(hub, "archive_backlog") == 0; });
  EXPECT_EQ(hub.process->stop(SIGTERM), 0);
}

TEST_F(Fleet, HubsGetWhatTheBrokerLost) {
  // It starts before the broker, with a score that is many times what a message may hold.
  const Node hall = play("hall", "hall", ticking + padding(200'000));
  awaitAlarm(hall, "nats", "nothing answers there");
  startBroker("max_payload: 8192");
  Node hub = startHub();
  awaitProgress(hub, "hall");
  EXPECT_EQ(hub.process->stop(SIGTERM), 0);
  awaitMore(hall, "outbox_sent_bytes_total");
  stopRun(hall);
  waitUntil("the end", [&] { return metric(hall, "outbox_backlog") == 0; });

  broker->stop(SIGKILL);
  std::filesystem::remove_all(folder.path("broker"));
  startBroker("max_payload: 8192");
  hub = startHub();
  expectArchived(hub, {hall}, 1);

  // A new hub has all sent again, which the first passes over.
  const Node late = startHub("late");
  expectArchived(late, {hall}, 1);
  waitUntil("duplicates", [&] { return metric(hub, "archive_duplicates_total") > 0; });
  expectArchived(hub, {hall}, 1);
  EXPECT_EQ(colla({"replay", "last", "--data-dir", "late"}).status, 0);
}

TEST_F(Fleet, NamesakesAWipedFolderAndJunkLoseNothing) {
  startBroker();
  const Node hub = startHub();
  Node first = play("hall", "first");
  awaitProgress(hub, "hall");
  const Node second = play("hall", "second");
  awaitAlarm(first, "name", "also called \"hall\"");
  awaitAlarm(second, "name", "also called \"hall\"");

  fleet::Connection stranger(fleet::readBrokers({"nats://" + address})[0]);
  v1::fleet::LogBatch batch;
  batch.set_log("other");
  batch.set_through(1);
  batch.add_parcels("not a parcel");
  const auto send = [&](const char* subject, const std::string& bytes) {
    fleet::split(bytes, 1000, [&](std::string_view fragment) { stranger.publish(subject, fragment); });
  };
  for (const char* subject : {"colla.v1.log.hall", "colla.v1.live.hall", "colla.v1.ask", "colla.v1.log.%"}) {
    stranger.publish(subject, "");
    stranger.publish(subject, "junk");
    send(subject, "junk");
  }
  send("colla.v1.log.hall", batch.SerializeAsString());
  stranger.flush();
  waitUntil("the junk", [&] { return metric(hub, "nats_junk_total") == 10; });

  EXPECT_EQ(first.process->stop(SIGTERM), 0);
  std::filesystem::rename(folder.path("first"), folder.path("wiped"));
  first = play("hall", "first");
  awaitMore(first, "outbox_sent_bytes_total");
  stopRun(first);
  stopRun(second);
  expectArchived(hub, {first, second, {nullptr, "", "wiped"}}, 3);
}

TEST_F(Fleet, EveryHubServesAServersDisplays) {
  startBroker("max_payload: 2048");
  const Node early = startHub("early");
  Client waiting(early.url + "/?server=Hall%202", true);
  EXPECT_TRUE(waiting.hello.hub());
  EXPECT_HAS(alarmOf(waiting, "silent"), "no server called \"Hall 2\"");

  const Node hall = start("serve", "hall", {"--name", "Hall 2"});
  Client desk(hall.url, true);
  std::string measures;
  for (int bar = 1; bar <= 200; ++bar) {
    measures +=
        "<measure number=\"" + std::to_string(bar) + "\"><attributes><divisions>1</divisions></attributes>";
    measures +=
        "<note><pitch><step>C</step><octave>4</octave></pitch><duration>4</duration></note></measure>";
  }
  const std::string xml =
      R"(<?xml version="1.0"?><score-partwise><part-list><score-part id="P"><part-name>Flute)"
      R"(</part-name></score-part></part-list><part id="P">)" +
      measures + "</part></score-partwise>";
  desk.must(R"({"loadScore":{"name":"piece.musicxml","text":)" + quote(xml) + "}}");
  desk.transport("play");
  desk.evaluate("$level := 7\n$secret := 1\ndisplay foyer text hello");
  desk.must(R"({"assignDisplay":{"name":"foyer","shows":"variables","variables":["$level"]}})");
  const std::string notation = desk.must(R"({"getNotation":{}})").notation().musicxml();
  ASSERT_GT(notation.size(), 20'000u);

  const Node late = startHub("late");
  Client arriving(late.url + "/?server=Hall%202", false);
  for (Client* display : {&waiting, &arriving}) {
    waitUntil("the notation",
              [&] { return display->must(R"({"getNotation":{}})").notation().musicxml() == notation; });
    waitUntil("the variable",
              [&] { return !display->ask(R"({"getVariable":{"name":"level"}})").has_error(); });
    display->must(
        R"({"subscribe":{"topics":["status","score","position","displays"],"variables":["level","secret"]}})");
    const v1::Snapshot seen = display->next().snapshot();
    EXPECT_EQ(seen.status().transport(), v1::TRANSPORT_STATE_PLAYING);
    EXPECT_EQ(seen.status().clients(), 1u);
    EXPECT_EQ(seen.score().bars_size(), 200);
    EXPECT_EQ(seen.displays().displays(0).text(), "hello");
    EXPECT_EQ(seen.variables(0).value().integer(), 7);
    EXPECT_FALSE(seen.variables(1).value().has_integer());
    EXPECT_EQ(display->ask(R"({"transport":{"action":"stop"}})").error().code(), v1::Error::CODE_FORBIDDEN);
  }
  desk.evaluate("$level := 8");
  EXPECT_EQ(waiting.update(v1::TOPIC_VARIABLES).variable().value().integer(), 8);
  EXPECT_EQ(arriving.update(v1::TOPIC_VARIABLES).variable().value().integer(), 8);

  // By a hub's clock, the run is as old as it is by the server's at some moment in between.
  const auto age = [](Client& client) {
    const double start = client.must(R"({"getStatus":{}})").status().run_start();
    return client.must(R"({"clock":{}})").clock().server_time() - start;
  };
  for (Client* display : {&waiting, &arriving}) {
    waitUntil("the clocks to agree", [&] {
      const double before = age(desk);
      const double through = age(*display);
      return before - 0.02 < through && through < age(desk) + 0.02;
    });
  }

  const v1::Overview overview =
      awaitOverview(late, [](const auto& now) { return now.connected() && online(now) == 1; });
  const v1::Overview::Server& shown = overview.servers(0);
  EXPECT_EQ(shown.name(), "Hall 2");
  EXPECT_EQ(shown.score_name(), "piece.musicxml");
  EXPECT_EQ(shown.bar(), std::to_string(1 + static_cast<int>(shown.beat() / 4)));
  EXPECT_EQ(shown.displays(0), "foyer");
  EXPECT_EQ(shown.hub_clients(), 1u);

  EXPECT_EQ(hall.process->stop(SIGTERM), 0);
  EXPECT_TRUE(
      awaitOverview(late, [](const auto& now) { return online(now) == 0; }).servers(0).has_last_seen());
  EXPECT_HAS(alarmOf(arriving, "silent"), "Hall 2");
}

TEST_F(Fleet, AFrozenBrokerHoldsNothingUp) {
  startBroker();
  const Node hub = startHub();
  const Node hall = play("hall", "hall");
  awaitProgress(hub, "hall");
  kill(broker->id(), SIGSTOP);
  const Node newcomer = play("newcomer", "newcomer");
  for (const Node& node : {hall, newcomer}) {
    Client client(node.url, true);
    client.must(R"({"subscribe":{"topics":["messages"]}})");
    EXPECT_EQ(client.cues(30).size(), 30u);
  }
  for (const Node& node : {hall, newcomer, hub}) EXPECT_EQ(node.process->stop(SIGTERM), 0);
  kill(broker->id(), SIGCONT);

  const std::vector<Node> again{start("serve", "hall", {"--name", "hall"}),
                                start("serve", "newcomer", {"--name", "newcomer"})};
  expectArchived(startHub(), again, 2);
}

TEST_F(Fleet, SaysWhatIsWrongWithItsSettings) {
  const auto refusal = [&](const Words& words) {
    const Outcome outcome = colla(words);
    EXPECT_NE(outcome.status, 0);
    return outcome.err;
  };
  EXPECT_HAS(refusal({"hub"}), "--nats is required");
  EXPECT_HAS(refusal({"hub", "--port", "0", "--nats", "http://" + address}), "--nats takes");
  EXPECT_HAS(refusal({"serve", "--port", "0", "--nats", address, "--name", "a\tb"}), "a server's name");
  EXPECT_HAS(refusal({"serve", "--port", "0", "--nats", address, "--no-log"}), "--no-log");
  startBroker("", false);
  awaitAlarm(start("serve", "hall", {}), "nats", "start nats-server with -js");
}

}  // namespace
}  // namespace colla::test
