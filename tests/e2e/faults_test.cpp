// Faults of the network and the clock, and clients past their limits. Each meets a piece that is
// under way, which must go on with no cue lost.
#include <csignal>
#include <filesystem>
#include <fstream>

#include "tests/e2e/harness.hpp"
#include "tests/e2e/raw_client.hpp"

namespace colla::test {
namespace {

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
constexpr double mostGrowth = 4000e6;  // a sanitizer keeps freed memory
#else
constexpr double mostGrowth = 150e6;
#endif

class NetworkFaults : public EndToEnd {
 protected:
  void begin(const Words& flags = {}, const std::string& opening = "") {
    RawClient::allowManyDescriptors();
    const auto standIns = std::filesystem::path(COLLA_PROGRAM).parent_path() / "tests/libstand_ins.so";
    folder.write("a.asco", opening + "$n := 0\nloop 10 ms {\n $n := $n + 1\n tick $n\n}\nNOTE C4 1\n");
    Words words{"env", "LD_PRELOAD=" + standIns.string(), "ASAN_OPTIONS=verify_asan_link_order=0"};
    words.insert(words.end(), {COLLA_PROGRAM, "serve", "--port", "0", "a.asco"});
    words.insert(words.end(), flags.begin(), flags.end());
    server = &launch(words);
    waitUntil("the server's URL", [this] { return server->out().ends_with('\n') || !server->running(); });
    url = server->out().substr(0, server->out().find('\n'));
    watcher_ = &connect(R"("messages")", true);
    client = &connect(R"("trace")", true);
    client->transport("start");
    memoryBefore_ = peakMemory();
  }

  void TearDown() override {
    if (!HasFailure() && server->running()) {
      const std::int64_t sent =
          watcher_->must(R"({"getVariable":{"name":"n"}})").variable().value().integer();
      for (std::int64_t n = 1; n <= sent + 3; ++n) {
        ASSERT_EQ(watcher_->cues(1), Words{"tick [" + std::to_string(n) + "]"});
      }
      EXPECT_LT(peakMemory() - memoryBefore_, mostGrowth);
    }
    EndToEnd::TearDown();
  }

  // The operator's next problem that has `part` in it.
  std::string told(const std::string& part) const {
    for (;;) {
      std::string text = client->problem();
      if (text.find(part) != std::string::npos) return text;
    }
  }

  std::string viewerPath() {
    return "/ws?token=" + client->must(R"({"createToken":{"label":"guest","role":"viewer"}})")
                              .access()
                              .tokens()
                              .rbegin()
                              ->secret();
  }

  void setBigVariable(std::size_t bytes) {
    client->evaluate("$big := 0");
    client->must(R"({"setVariable":{"name":"$big","value":")" + std::string(bytes, 'x') + "\"}}");
  }

  Client* client = nullptr;

 private:
  double peakMemory() const {
    std::ifstream status("/proc/" + std::to_string(server->id()) + "/status");
    for (std::string word; status >> word && word != "VmHWM:";) continue;
    double kilobytes = 0;
    status >> kilobytes;
    return kilobytes * 1024;
  }

  Client* watcher_ = nullptr;
  double memoryBefore_ = 0;
};

TEST_F(NetworkFaults, AnAbsentPeerCostsAnotherNoPacket) {
  const LocalSocket present;
  // Bound, so that the port stays ours, and deaf to all but one sender, so that it refuses the server.
  const LocalSocket absent;
  absent.connectTo(present.port());
  begin({}, "oscsend gone : " + std::to_string(absent.port()) +
                " \"/gone\"\noscsend here : " + std::to_string(present.port()) +
                " \"/here\"\n$k := 0\nloop 10 ms {\n $k := $k + 1\n gone $k\n here $k\n} during [50 #]\n");
  EXPECT_HAS(told("does not reach"), std::to_string(absent.port()) + ": nothing listens on that port");
  for (int k = 1; k <= 50; ++k) EXPECT_EQ(present.receiveOsc(), "/here [" + std::to_string(k) + "]");
}

TEST_F(NetworkFaults, ANameIsSlowToResolveOrUnknown) {
  const LocalSocket peer;
  const std::string port = std::to_string(peer.port());
  begin({}, "oscsend slow \"slow.test\" : " + port + " \"/slow\"\noscsend none \"none.test\" : " + port +
                " \"/none\"\nslow 1\nslow 2\n");
  EXPECT_HAS(told("slow.test"), "slow to resolve");
  client->evaluate("none 1");
  EXPECT_HAS(told("none.test"), "no host has that name");
  folder.write("resolved", "");
  EXPECT_EQ(peer.receiveOsc(), "/slow [1]");
  EXPECT_EQ(peer.receiveOsc(), "/slow [2]");
}

TEST_F(NetworkFaults, TheSystemClockSteps) {
  begin();
  folder.write("forward", "");
  EXPECT_HAS(told("clock"), "forward by 3600 s");
  folder.write("back", "");
  EXPECT_HAS(told("clock"), "back by 7200 s");
  // An hour's step would have run 360,000 ticks.
  EXPECT_LT(client->must(R"({"getVariable":{"name":"n"}})").variable().value().integer(), 10'000);
}

TEST_F(NetworkFaults, AClientNeverReads) {
  begin();
  setBigVariable(100'000);
  RawClient deaf(url, 4096);
  deaf.upgrade();
  deaf.send(R"({"hello":{"version":1,"name":"Balcony"}})");
  deaf.send(R"({"subscribe":{"topics":["messages"]}})");
  for (int count = 0; count < 2000; ++count) deaf.send(R"({"getVariable":{"name":"big"}})");
  EXPECT_HAS(told("has stopped reading"), "\"Balcony\"");
}

TEST_F(NetworkFaults, TwoHundredClientsDropRightAfterTheUpgrade) {
  begin();
  const double descriptors = readMetric(url, "process_open_fds");
  std::list<RawClient> crowd;
  for (int count = 0; count < 200; ++count) crowd.emplace_back(url).askUpgrade();
  for (RawClient& one : crowd) EXPECT_HAS(one.head(), " 101 ");
  for (RawClient& one : crowd) one.abort();
  EXPECT_HAS(told("dropped off"), "clients dropped off at once");
  // And before they have its answer.
  for (int count = 0; count < 200; ++count) {
    RawClient hasty(url);
    hasty.askUpgrade();
    hasty.abort();
  }
  // The log's three connections may have opened their files since the first count.
  waitUntil("their descriptors", [&] {
    return readMetric(url, "colla_clients") == 2 && readMetric(url, "process_open_fds") <= descriptors + 16;
  });
}

TEST_F(NetworkFaults, ShutdownMeetsClosingClients) {
  begin();
  std::list<RawClient> crowd;
  for (int count = 0; count < 120; ++count) {
    crowd.emplace_back(url).upgrade();
    crowd.back().send(R"({"subscribe":{"topics":["messages"]}})");
  }
  int index = 0;
  for (RawClient& one : crowd) {
    if (++index == 30) kill(server->id(), SIGTERM);
    if (index % 4 == 0) one.send("\x03\xE8", RawClient::close);
    if (index % 4 == 1) one.abort();
    if (index % 4 == 2) one.write(RawClient::frameHead(RawClient::text, 100) + "half");
  }
  EXPECT_EQ(server->wait(), 0);
  EXPECT_EQ(crowd.back().receive().opcode, RawClient::text);
  EXPECT_EQ(std::next(crowd.begin(), 2)->awaitClose(), 1001);
  while (client->update(v1::TOPIC_TRACE).record().transport().state() != v1::TRANSPORT_STATE_STOPPED)
    continue;
}

TEST_F(NetworkFaults, AFrameOverTheLimitIsRefusedByItsHead) {
  begin();
  for (const auto& limit : {std::pair(viewerPath(), 64 << 10), std::pair(std::string("/ws"), 64 << 20)}) {
    RawClient greedy(url);
    greedy.upgrade(limit.first);
    greedy.write(RawClient::frameHead(RawClient::text, limit.second + 1));
    EXPECT_EQ(greedy.awaitClose(), 1009);
  }
  EXPECT_HAS(told("was dropped"), "more than 65536 bytes");
}

TEST_F(NetworkFaults, ViewersTogetherHoldLittleMemory) {
  begin();
  const std::string path = viewerPath();
  // Too short to be shared, so the answers that wait are its own.
  setBigVariable(15'000);
  RawClient hoarder(url, 4096);
  hoarder.upgrade(path, "colla.v1.proto");
  hoarder.send(R"({"hello":{"version":1,"name":"Hoarder"}})");
  const double requests = readMetric(url, "colla_requests_total");
  for (int count = 0; count < 50; ++count) hoarder.send(R"({"getVariable":{"name":"big"}})");
  waitUntil("its answers", [&] {
    return readMetric(url, "colla_requests_total") >= requests + 50 &&
           readMetric(url, "colla_viewer_queue_bytes") > 400'000;
  });
  // Each begins a message that it never ends: 90 MB in all.
  std::list<RawClient> crowd;
  for (int count = 0; count < 1400; ++count) crowd.emplace_back(url).askUpgrade(path);
  for (RawClient& one : crowd) {
    one.head();
    one.write(RawClient::frameHead(RawClient::binary, 65'000) + std::string(4000, 'x'));
  }
  EXPECT_HAS(told("too much unread"), "\"Hoarder\" (token guest)");
  waitUntil("room", [&] { return readMetric(url, "colla_clients_dropped_total") >= 300; });
  EXPECT_LE(readMetric(url, "colla_viewer_queue_bytes"), 64 << 20);
}

TEST_F(NetworkFaults, TooManyClientsLeaveRoomForTheOperator) {
  begin({"--max-clients", "40"});
  const std::string path = viewerPath();
  std::list<RawClient> crowd;
  for (int count = 0; count < 37; ++count) EXPECT_HAS(crowd.emplace_back(url).upgrade(path), " 101 ");
  EXPECT_HAS(RawClient(url).upgrade(path), " 503 ");
  EXPECT_HAS(crowd.emplace_back(url).upgrade(), " 101 ");
  EXPECT_HAS(RawClient(url).upgrade(), " 503 ");
  EXPECT_HAS(fetch("/healthz"), "ok\n");
  EXPECT_HAS(told("was refused"), "--max-clients");
}

TEST_F(NetworkFaults, IdleSocketsKeepNobodyOut) {
  begin({"--handshake-timeout", "600"});
  std::list<RawClient> crowd;
  for (int count = 0; count < 2050; ++count) crowd.emplace_back(url);
  EXPECT_HAS(RawClient(url).upgrade(), " 101 ");
  EXPECT_EQ(crowd.front().head(), "");
}

TEST_F(NetworkFaults, AHandshakeHasItsTimeAndItsSize) {
  begin({"--handshake-timeout", "2"});
  RawClient silent(url);
  RawClient slow(url);
  slow.write("GET /ws HTTP/1.1\r\nHost: loc");
  EXPECT_HAS(fetch("/", "Host: localhost\r\nCookie: " + std::string(40'000, 'c') + "\r\n"), "header limit");
  EXPECT_HAS(slow.head(), " 408 ");
  EXPECT_EQ(silent.head(), "");
}

TEST_F(NetworkFaults, RequestsOverTheRateAreRefused) {
  begin({"--max-request-rate", "2"});
  Client& hasty = connect("");
  for (int count = 0; count < 300; ++count) hasty.send(R"({"getStatus":{}})");
  int refused = 0;
  for (int count = 0; count < 300; ++count) {
    const v1::Response response = hasty.response();
    if (!response.has_error()) continue;
    EXPECT_GE(count, 39);
    EXPECT_EQ(response.error().code(), v1::Error::CODE_LIMIT);
    ++refused;
  }
  EXPECT_GT(refused, 100);
}

}  // namespace
}  // namespace colla::test
