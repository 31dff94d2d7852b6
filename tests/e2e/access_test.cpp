#include <sys/stat.h>

#include <csignal>
#include <map>
#include <set>

#include "server/codec/frame.hpp"
#include "tests/e2e/harness.hpp"
#include "tests/e2e/raw_client.hpp"

namespace colla::test {
namespace {

using server::web::WebClient;

class Access : public EndToEnd {
 protected:
  std::string token(const Words& words) {
    Words all{"token"};
    all.insert(all.end(), words.begin(), words.end());
    const Outcome outcome = colla(all);
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return outcome.out.substr(0, outcome.out.find('\n'));
  }
  Client& connectWith(const std::string& secret) {
    return clients.emplace_back(url + "/?token=" + secret, true);
  }
  Client& as(const std::string& label) { return connectWith(token({"show", label})); }
};

bool isForbidden(const v1::Response& response) {
  return response.error().code() == v1::Error::CODE_FORBIDDEN &&
         response.error().text().find("this client is") != std::string::npos;
}

TEST_F(Access, EveryRequestNeedsItsRole) {
  const std::set<std::string> forViewers{"hello",         "clock",       "subscribe",   "getStatus",
                                         "getScore",      "getNotation", "getVariable", "getScenarios",
                                         "listFunctions", "getAccess"};
  const std::set<std::string> forOperators{
      "transport",        "command",        "setVariable",     "controlScenario",
      "listDevices",      "selectInput",    "pitch",           "audio",
      "analyzeScore",     "getOutputs",     "silence",         "listPieces",
      "getPiece",         "setDesk",        "repeatPassage",   "assignDisplay",
      "listPerformances", "getPerformance", "readPerformance", "exportPerformance",
      "resumePerformance"};
  serve({"--require-tokens"});
  Client& viewer = as("viewer");
  Client& operating = as("operator");
  Client& author = as("author");
  EXPECT_EQ(operating.hello.role(), v1::ROLE_OPERATOR);
  const google::protobuf::OneofDescriptor* bodies = v1::Request::descriptor()->FindOneofByName("body");
  for (int index = 0; index < bodies->field_count(); ++index) {
    const std::string name(bodies->field(index)->json_name());
    const std::string request = R"({"id":1,")" + name + R"(":{}})";
    EXPECT_NE(isForbidden(viewer.ask(request)), forViewers.contains(name)) << name;
    EXPECT_NE(isForbidden(operating.ask(request)), forViewers.contains(name) || forOperators.contains(name))
        << name;
    EXPECT_FALSE(isForbidden(author.ask(request))) << name;
  }
}

TEST_F(Access, ATokenIsPresentedInThreeWaysAndNeverShown) {
  serve({"--require-tokens", "--log-level", "debug"});
  const std::string secret = token({"show", "viewer"});
  RawClient browser(url);
  const std::string head = browser.upgrade("/ws", "colla.v1.json, colla.token." + secret);
  EXPECT_HAS(head, "Sec-WebSocket-Protocol: colla.v1.json\r\n");
  EXPECT_HAS(browser.receive().payload, R"("role":"viewer")");
  EXPECT_EQ(connectWith(secret).hello.role(), v1::ROLE_VIEWER);
  EXPECT_EQ(ctl({"--token", secret, "status"}).status, 0);
  EXPECT_HAS(ctl({"--token", secret, "stop"}).err, "is for an operator, and this client is a viewer");

  for (const std::string& target : {std::string("/ws"), "/ws?token=" + secret + "0"}) {
    RawClient stranger(url);
    EXPECT_HAS(stranger.upgrade(target), " 101 ");
    EXPECT_EQ(stranger.receive().closeCode(), 4401);
  }
  EXPECT_HAS(fetch("/healthz"), "ok\n");
  EXPECT_HAS(fetch("/metrics"), " 401 ");
  const std::string metrics = fetch("/metrics?token=" + secret);
  EXPECT_HAS(metrics, "colla_cue_lateness_seconds_bucket");
  server->stop(SIGTERM);
  EXPECT_HAS(server->err(), "a token is needed");
  for (const std::string& text : {server->err(), server->out(), metrics, head, colla({"token", "list"}).out})
    EXPECT_EQ(text.find(secret), std::string::npos) << text;
  struct stat file {};
  ASSERT_EQ(stat(folder.path("colla-data/colla-state/tokens.json").c_str(), &file), 0);
  EXPECT_EQ(file.st_mode & 0777, 0600U);
}

TEST_F(Access, CtlFindsTheOwnersTokenInTheDataFolder) {
  serve({"--require-tokens", "--data-dir", "data"});
  EXPECT_HAS(ctl({"stop"}).err, "a token is needed; see --token");
  EXPECT_EQ(ctl({"--data-dir", "data", "eval", "$x := 1"}).err, "");
  EXPECT_EQ(token({"link", "author", "--data-dir", "data", "--url", url}),
            url + "/#token=" + token({"show", "author", "--data-dir", "data"}));
}

TEST_F(Access, RevokingClosesATokensConnections) {
  serve({"--require-tokens"});
  const std::string secret = token({"create", "anna", "--role", "operator"});
  RawClient anna(url);
  anna.upgrade("/ws?token=" + secret);
  EXPECT_HAS(anna.receive().payload, R"("role":"operator")");
  Client& author = as("author");
  Client& viewer = as("viewer");
  token({"revoke", "anna"});
  EXPECT_EQ(anna.awaitClose(), 4401);
  EXPECT_HAS(failureOf([&] { connectWith(secret); }), "unknown, or was revoked");

  const std::string old = token({"show", "viewer"});
  EXPECT_NE(author.must(R"({"revokeToken":{"label":"viewer"}})").access().grants(0).secret(), old);
  EXPECT_HAS(failureOf([&] { viewer.next(); }), "the token was revoked");
  EXPECT_TRUE(author.must(R"({"revokeToken":{"label":"author"}})").has_access());
  EXPECT_HAS(failureOf([&] { author.next(); }), "the token was revoked");
  EXPECT_EQ(as("author").hello.role(), v1::ROLE_AUTHOR);
}

TEST_F(Access, NobodyIsHandedATokenAboveTheirOwn) {
  serve({"--require-tokens"});
  token({"create", "anna", "--role", "operator"});
  const std::map<std::string, std::string> expected{
      {"viewer", "viewer "}, {"anna", "viewer anna "}, {"author", "viewer operator author "}};
  for (const auto& asker : expected) {
    const v1::Access access = as(asker.first).must(R"({"getAccess":{}})").access();
    std::string labels;
    for (const v1::Token& grant : access.grants()) labels += grant.label() + " ";
    EXPECT_EQ(labels, asker.second);
    EXPECT_EQ(access.tokens_size(), asker.first == "author" ? 4 : 0);
    EXPECT_TRUE(access.required() && access.urls().empty());
  }
}

TEST_F(Access, AServerThatCannotKeepTokensStillRunsAndStaysShut) {
  serve({"--require-tokens", "--token-file", folder.write("file", "") + "/tokens.json"});
  EXPECT_HAS(failureOf([&] { connect(); }), "a token is needed");
}

TEST_F(Access, TheOperatorSeesWhoIsConnected) {
  serve();
  Client& desk = connect(R"("clients")");
  Client& display = connectWith(token({"show", "viewer"}));
  display.must(R"({"hello":{"version":1,"name":"Foyer","display":"left"}})");
  EXPECT_EQ(desk.update(v1::TOPIC_CLIENTS).clients().clients_size(), 2);
  const v1::Clients::Client listed = desk.update(v1::TOPIC_CLIENTS).clients().clients(1);
  EXPECT_EQ(listed.name() + " " + listed.display() + " " + listed.token_label(), "Foyer left viewer");
  EXPECT_EQ(listed.role(), v1::ROLE_VIEWER);
  EXPECT_HAS(listed.address(), "127.0.0.1:");
  clients.pop_back();
  EXPECT_EQ(desk.update(v1::TOPIC_CLIENTS).clients().clients_size(), 1);
}

TEST_F(Access, TlsWithAGeneratedCertificateAndWithTheUsersOwn) {
  serve({"--tls", "--data-dir", "data"});
  ASSERT_TRUE(url.starts_with("https://"));
  const std::string authority = folder.read("data/colla-state/authority.crt");
  EXPECT_HAS(fetch("/colla-authority.crt"), authority);
  EXPECT_HAS(fetch("/healthz"), "ok\n");
  EXPECT_HAS(fetch("/remote"), "Location: https://localhost/remote\r\n");
  EXPECT_HAS(RawClient(url).upgrade(), " 400 ");
  EXPECT_HAS(ctl({"status"}).err, "not trusted");
  EXPECT_EQ(ctl({"--data-dir", "data", "eval", "$x := 0"}).err, "");

  // Many records each way.
  WebClient client(url, server::codec::jsonSubprotocol, {.authorities = authority});
  const std::string text(300'000, 'x');
  client.send(R"({"setVariable":{"name":"x","value":")" + text + "\"}}", false);
  client.send(R"({"getVariable":{"name":"x"}})", false);
  const auto next = [&client] { return client.receive(std::chrono::seconds(40)).value_or(""); };
  EXPECT_HAS(next(), "hello");
  EXPECT_HAS(next(), "response");
  EXPECT_NE(next().find('"' + text + '"'), std::string::npos);
  EXPECT_EQ(server->stop(SIGTERM), 0);
  EXPECT_EQ(next(), "");
  EXPECT_TRUE(client.closed());

  serve({"--tls-cert", "data/colla-state/server.key"});
  EXPECT_EQ(ctl({"--ca", "data/colla-state/authority.crt", "status"}).err, "");
  EXPECT_HAS(colla({"serve", "--port", "0", "--tls-cert", "data/colla-state/server.key", "--tls-key",
                    "data/colla-state/authority.key"})
                 .err,
             "the key does not belong to the certificate");
}

TEST_F(Access, CodeFromTheNetworkSendsOnlyWhereAllowed) {
  const LocalSocket allowed;
  const LocalSocket own;
  const LocalSocket other;
  const auto channel = [](const std::string& name, const LocalSocket& peer) {
    return "oscsend " + name + " : " + std::to_string(peer.port()) + " \"/" + name + "\"\n";
  };
  serve({folder.write("a.asco", channel("own", own) + "NOTE C4 1\n"), "--allow-send", allowed.endpoint(),
         "--start"});
  Client& client = connect(R"("trace")");
  client.evaluate("own 1");
  EXPECT_EQ(own.receiveOsc(), "/own [1]");
  client.evaluate(channel("other", other) + "other 1");
  EXPECT_HAS(client.problem(), std::to_string(other.port()) + ": it is not an allowed destination");

  client.load(channel("other", other) + channel("own", own) + channel("allowed", allowed) +
              "other 2\nown 2\nallowed 2\n");
  client.transport("start");
  EXPECT_HAS(client.problem(), "not an allowed destination");
  EXPECT_EQ(own.receiveOsc(), "/own [2]");
  EXPECT_EQ(allowed.receiveOsc(), "/allowed [2]");
  other.sendTo(other.port(), "first");
  EXPECT_EQ(other.receive(), "first");
}

TEST_F(Access, PlaystringIsHeldToTheListToo) {
  const LocalSocket allowed;
  const LocalSocket other;
  serve({folder.write("a.asco", "NOTE C4 1\n"), "--allow-send", allowed.endpoint()});
  Client& client = connect(R"("trace")");
  client.must(R"({"command":{"name":"playstring","args":[)" +
              quote("oscsend out : " + std::to_string(other.port()) + " \"/a\"\nout 1") + "]}}");
  other.sendTo(other.port(), "first");
  ASSERT_EQ(other.receive(), "first");
  EXPECT_HAS(client.problem(), "not an allowed destination");
}

TEST_F(Access, PagesAreCachedAndDisplaysMayHaveAnyName) {
  folder.write("web/index.html", "<p>app");
  folder.write("web/a.wasm", "code");
  serve({"--web-dir", "web", "--data-dir", "web/data", "--require-tokens"});
  EXPECT_HAS(fetch("/display/St.%20Mary"), "<p>app");
  EXPECT_HAS(fetch("/data/colla-state/tokens.json"), " 404 ");
  const std::string page = fetch("/a.wasm");
  EXPECT_HAS(page, "application/wasm");
  const std::size_t start = page.find("ETag: ") + 6;
  const std::string tag = page.substr(start, page.find('\r', start) - start);
  const std::string again = fetch("/a.wasm", "Host: localhost\r\nIf-None-Match: " + tag + "\r\n");
  EXPECT_HAS(again, " 304 ");
  EXPECT_TRUE(again.ends_with("\r\n\r\n"));
}

TEST_F(Access, APingIsAnsweredAndALateRequestIsNot) {
  serve();
  RawClient raw(url);
  raw.upgrade();
  raw.receive();
  raw.send("there?", RawClient::ping);
  EXPECT_EQ(raw.receive().payload, "there?");
  raw.send("\x03\xE8", RawClient::close);
  EXPECT_EQ(raw.awaitClose(), 1000);
  Client& client = connect("");
  EXPECT_EQ(client.ask(R"({"deadline":0,"transport":{"action":"start"}})").error().code(),
            v1::Error::CODE_LATE);
  EXPECT_EQ(client.must(R"({"deadline":1e6,"getStatus":{}})").status().transport(),
            v1::TRANSPORT_STATE_STOPPED);
}

TEST_F(Access, FlagsComeFromAFile) {
  const LocalSocket first;
  const LocalSocket second;
  folder.write("a piece.asco", "ready\nNOTE C4 1\n");
  folder.write("colla.conf",
               "# The hall\nscore = \"a piece.asco\"\nstart = true\nplay = false\nport = 1 # overruled\n"
               "input = pitches\nosc-out = " +
                   first.endpoint() + "\nosc-out = " + second.endpoint());
  serve({"--config", "colla.conf"});
  EXPECT_EQ(first.receiveOsc(), "/ready []");
  EXPECT_EQ(second.receiveOsc(), "/ready []");
  EXPECT_TRUE(connect("").must(R"({"getStatus":{}})").status().input().has_pitches());

  const std::map<std::string, std::string> faults{{"\nprot = 1", "bad.conf:2: serve has no flag \"prot\""},
                                                  {"\n\nseed = many", "bad.conf:3: --seed"},
                                                  {"tls = maybe", "bad.conf:1: tls is true or false"},
                                                  {"seed = 1\nseed = 2", "bad.conf:2: seed is already set"},
                                                  {"allow-send = any\nallow-send = a/b", "bad.conf:2: "},
                                                  {"\ninput = ears", "bad.conf:2: "},
                                                  {"\nstart", "bad.conf:2: --start requires SCORE"}};
  for (const auto& fault : faults) {
    const Outcome outcome =
        colla({"serve", "--port", "0", "--config", folder.write("bad.conf", fault.first)});
    EXPECT_EQ(outcome.status, 2);
    EXPECT_HAS(outcome.err, fault.second);
  }
}

}  // namespace
}  // namespace colla::test
