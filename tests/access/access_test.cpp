// The decisions themselves. Addresses that are not loopback are only judged here, never used.
#include <gtest/gtest.h>

#include <future>
#include <list>
#include <tuple>

#include "colla/v1/api.pb.h"
#include "server/cli/config_file.hpp"
#include "server/codec/frame.hpp"
#include "server/io/osc/score_sockets.hpp"
#include "server/support/console_messages.hpp"
#include "server/web/access/authenticator.hpp"
#include "server/web/access/permissions.hpp"
#include "server/web/http/addresses.hpp"
#include "server/web/http/certificate.hpp"
#include "server/web/http/client_warnings.hpp"
#include "server/web/http/origin_check.hpp"
#include "server/web/http/tls.hpp"
#include "tests/server/local_socket.hpp"
#include "tests/server/scratch.hpp"

namespace colla::server::access {
namespace {

namespace record = engine::record;
using test::failureOf;
using Words = std::vector<std::string>;

Role needs(const std::string& json) {
  v1::Request request;
  codec::decode(request, json, codec::Encoding::json);
  return permissionFor(request).role;
}

TEST(Roles, SideDoorsToCodeFilesAndPortsNeedAnAuthor) {
  for (const std::string name : {"playstring", "PlayString_Append", "read", "antescofo::score",
                                 "antescofo::antescofo::preload", "clear"}) {
    EXPECT_EQ(needs(R"({"command":{"name":")" + name + "\"}}"), Role::author) << name;
  }
  for (const char* request :
       {R"({"selectInput":{"file":{"path":"a.wav"}}})", R"({"selectInput":{"pitches":{"oscPort":1}}})",
        R"({"analyzeScore":{"source":{}}})", R"({"setDesk":{"autoReload":true}})"}) {
    EXPECT_EQ(needs(request), Role::author) << request;
  }
  for (const char* request :
       {R"({"command":{"name":"tempolock"}})", R"({"selectInput":{"file":{"data":"AAAA"}}})",
        R"({"selectInput":{"stream":{}}})", R"({"setDesk":{"locked":true}})",
        R"({"subscribe":{"topics":["status","clients"]}})", R"({"subscribe":{"topics":["library"]}})"}) {
    EXPECT_EQ(needs(request), Role::operator_) << request;
  }
  EXPECT_EQ(needs(R"({"subscribe":{"topics":["score","position","displays"]}})"), Role::viewer);
}

TEST(Tokens, AreNeededOnEveryAddressButLoopback) {
  for (const char* host : {"127.0.0.1", "127.3.2.1", "::1", "localhost"}) {
    EXPECT_FALSE(needsTokens({.address = {host, 1}})) << host;
    EXPECT_TRUE(needsTokens({.address = {host, 1}, .requireTokens = true})) << host;
  }
  for (const char* host : {"0.0.0.0", "::", "192.0.2.1", "2001:db8::1", "::ffff:192.0.2.1", ""})
    EXPECT_TRUE(needsTokens({.address = {host, 1}})) << host;

  const test::Scratch folder;
  Strand network("test");
  Authenticator authenticator({.address = {"192.0.2.1", 1}}, folder.path(), network);
  EXPECT_FALSE(authenticator.admit(""));
  EXPECT_FALSE(authenticator.admit("guess"));
  const Tokens made = readTokens(tokenFile(folder.path(), "")).value();
  EXPECT_EQ(authenticator.admit(made.named("operator").secret).value().role, Role::operator_);
}

TEST(Tokens, TheHintIsACommandThatAShellReadsAsMeant) {
  const test::Scratch folder;
  Strand network("network");
  const auto hint = [&](const std::string& data, const std::string& file, const std::string& url) {
    ApiOptions options;
    options.requireTokens = true;
    options.tokenFile = file;
    const Authenticator authenticator(options, data, network);
    testing::internal::CaptureStderr();
    console::open("info");
    authenticator.explain(url);
    console::close();
    return testing::internal::GetCapturedStderr();
  };
  EXPECT_HAS(hint(folder.path("Zoë's $HOME; data"), "", "http://localhost:7400"),
             "--url http://localhost:7400 --data-dir '" + folder.path(R"(Zoë'\''s $HOME; data)") + "'\n");
  EXPECT_HAS(hint(folder.path(), folder.path("my tokens"), "http://[::1]:7400"),
             "--url 'http://[::1]:7400' --token-file '" + folder.path("my tokens") + "'\n");
}

TEST(Tokens, LastAndChange) {
  const test::Scratch folder;
  const std::string file = folder.path("tokens.json");
  const Tokens first = changeTokens(file, [](Tokens& tokens) { tokens.create("Zoë", Role::viewer); });
  EXPECT_EQ(changeTokens(file), first);
  Tokens tokens = first;
  EXPECT_HAS(failureOf([&] { tokens.create("Zoë", Role::author); }), "already");
  EXPECT_HAS(failureOf([&] { tokens.create("a\nb", Role::author); }), "label");
  EXPECT_EQ(tokens.withSecret(""), nullptr);
  tokens.revoke("author");
  tokens.revoke("Zoë");
  EXPECT_EQ(tokens.all.size(), 3U);
  EXPECT_EQ(tokens.withSecret(first.named("author").secret), nullptr);
}

TEST(Tokens, ADamagedFileIsNeitherQuotedNorReplaced) {
  const test::Scratch folder;
  for (const std::string text :
       {R"({"version":1,"value":{"tokens":[{"secret":"hush-hush)", R"({"version":2,"value":{}})",
        R"({"version":1,"value":{"tokens":[{"label":"a","role":"author","secret":"hush"}]}})"}) {
    const std::string problem = failureOf([&] { changeTokens(folder.write("t.json", text)); });
    EXPECT_HAS(problem, "cannot read the tokens");
    EXPECT_EQ(problem.find("hush"), std::string::npos);
    EXPECT_EQ(folder.read("t.json"), text);
  }
}

TEST(OriginCheck, StopsRebindingOnEveryAddress) {
  const web::OriginCheck originCheck(false, {"https://desk.example.org"}, {"Stage.example.org"});
  for (const std::string host : {"192.0.2.1:7400", "[2001:db8::1]:7400", "localhost", "pi.local:7400",
                                 "colla:7400", "stage.example.org:7400"}) {
    EXPECT_FALSE(originCheck.refusal(host, "http://" + host)) << host;
    EXPECT_FALSE(originCheck.refusal(host, "https://" + host, true)) << host;
    EXPECT_FALSE(originCheck.refusal(host, "https://desk.example.org")) << host;
    EXPECT_TRUE(originCheck.refusal(host, "http://other.example")) << host;
    EXPECT_TRUE(originCheck.refusal(host, "null")) << host;
  }
  for (const std::string host :
       {"other.example", "192.0.2.1.other.example", "pi.local.other.example", "a:b:c"})
    EXPECT_TRUE(originCheck.refusal(host, "http://" + host)) << host;
  EXPECT_TRUE(web::OriginCheck(true, {}).refusal("pi.local", std::nullopt));
}

bool allows(const Words& rules, const std::string& host, int port = 9000, const std::string& name = "") {
  return !osc::Destinations(rules).refusal({name.empty() ? host : name, port},
                                           literalAddress({host, port}).value());
}

TEST(Destinations, AreJudgedByTheirAddress) {
  for (const char* host : {"127.0.0.1", "127.9.9.9", "::1", "::ffff:127.0.0.1", "localhost", "0x7f.1"})
    EXPECT_TRUE(allows({}, host)) << host;
  for (const char* host :
       {"192.0.2.1", "::ffff:192.0.2.1", "255.255.255.255", "224.0.0.1", "0.0.0.0", "::", "2001:db8::1"})
    EXPECT_FALSE(allows({}, host)) << host;
  EXPECT_FALSE(allows({}, "192.0.2.1", 9000, "localhost.example"));

  const Words rules{"192.0.2.0/25:9000-9001", "[2001:db8::/32]:9000", "Desk.local", "198.51.100.7"};
  EXPECT_TRUE(allows(rules, "192.0.2.127", 9001));
  EXPECT_FALSE(allows(rules, "192.0.2.128"));
  EXPECT_FALSE(allows(rules, "192.0.2.1", 9002));
  EXPECT_TRUE(allows(rules, "2001:db8:1::1"));
  EXPECT_TRUE(allows(rules, "203.0.113.1", 1, "desk.local"));
  EXPECT_TRUE(allows(rules, "198.51.100.7", 1));
  EXPECT_FALSE(allows(rules, "127.0.0.1"));
  EXPECT_TRUE(allows({"any"}, "192.0.2.1"));
  for (const char* rule : {"", "10.1", "10.0.0.0/33", "10.0.0.0/", "a:0", "a:2-1", "a/8", "[::1"})
    EXPECT_HAS(failureOf([rule] { std::ignore = osc::Destinations({rule}); }), "is not a destination")
        << rule;
}

TEST(Destinations, ForeignCodeListensOnLoopbackUnlessTheUserSaysOtherwise) {
  EXPECT_EQ(osc::listeningHost({.host = "0.0.0.0"}, true), "127.0.0.1");
  EXPECT_EQ(osc::listeningHost({.host = "0.0.0.0"}, false), "0.0.0.0");
  EXPECT_EQ(osc::listeningHost({.host = "0.0.0.0", .hostNamed = true}, true), "0.0.0.0");
}

// Nothing is allowed but one socket of the test's own, and every name resolves to loopback.
class OwnScore : public testing::Test {
 protected:
  void SetUp() override { channels.beforeLoad(false); }
  void TearDown() override { strand.stop(); }

  void take(const engine::Record::Body& body) {
    strand.await([&] { channels.take({{}, {}, body}); });
  }
  bool reaches(bool evaluated) {
    const test::LocalSocket& peer = peers_.emplace_back();
    take(record::OscSend{.host = "127.0.0.1", .port = peer.port(), .address = "/a", .evaluated = evaluated});
    peer.sendTo(peer.port(), "nothing");
    return peer.receive() != "nothing";
  }

  test::LocalSocket allowed;
  Strand strand{"test"};
  std::promise<std::string> refusal;
  osc::ScoreSockets channels{{.host = "127.0.0.1", .allowedDestinations = {allowed.endpoint()}},
                             strand,
                             [this](const engine::Record::Body& problem) {
                               const std::string& text = std::get<record::Error>(problem).text;
                               if (text.find("alias") != std::string::npos) refusal.set_value(text);
                             },
                             {},
                             [](const Endpoint& named) { return test::LocalSocket::address(named.port); }};

 private:
  std::list<test::LocalSocket> peers_;
};

TEST_F(OwnScore, KeepsItsFreedomBesideEvaluatedText) {
  EXPECT_TRUE(reaches(true));
  channels.beforeEvaluate();
  EXPECT_FALSE(reaches(true));
  take(record::LoadScore{.path = "next.asco"});
  take(record::ScoreChange{});
  EXPECT_TRUE(reaches(false));
}

TEST_F(OwnScore, DoesNotLendItToAScoreThatAClientNames) {
  channels.beforeEvaluate();
  take(record::LoadScore{.path = "other.asco", .evaluated = true});
  EXPECT_TRUE(reaches(false));
  take(record::ScoreChange{});
  EXPECT_FALSE(reaches(false));
}

TEST_F(OwnScore, DoesNotLendItToAFileThatAClientWrote) {
  channels.beforeEvaluate();
  take(record::FileWrite{.path = "a.asco", .evaluated = true});
  channels.beforeLoad(false);
  EXPECT_FALSE(reaches(false));
}

TEST_F(OwnScore, ANameIsJudgedOnceResolved) {
  const test::LocalSocket other;
  channels.beforeLoad(true);
  take(record::OscSend{.host = "desk", .port = allowed.port(), .address = "/a"});
  take(record::OscSend{.host = "alias", .port = other.port(), .address = "/a"});
  EXPECT_EQ(allowed.receiveOsc(), "/a []");
  EXPECT_HAS(refusal.get_future().get(), "not an allowed destination");
}

// The client's problem, or nothing once the two have shaken hands.
std::string shakeHands(const Certificate& offered, const std::string& trusted, const std::string& name) {
  web::TlsSession server(web::TlsContext::forServer(offered.certificateAndKey, offered.certificateAndKey));
  web::TlsSession client(web::TlsContext::forClient(trusted), name);
  const auto pass = [](web::TlsSession& from, web::TlsSession& to) {
    std::string bytes;
    from.read({});
    from.takeOutput(bytes);
    to.receive(bytes);
  };
  for (int round = 0; round < 3; ++round) {
    pass(client, server);
    pass(server, client);
  }
  return server.established() ? "" : "failed: " + client.problem();
}

TEST(Certificate, OneAuthorityServesEveryVenue) {
  const test::Scratch folder;
  const Words names = web::certificateNames("192.0.2.1", {"stage.example.org"});
  const Certificate first = obtainCertificate(folder.path(), names);
  EXPECT_EQ(obtainCertificate(folder.path(), names).certificateAndKey, first.certificateAndKey);
  EXPECT_EQ(first.authority.find("PRIVATE"), std::string::npos);
  for (const char* name : {"192.0.2.1", "::1", "localhost", "stage.example.org"})
    EXPECT_EQ(shakeHands(first, first.authority, name), "") << name;
  EXPECT_HAS(shakeHands(first, first.authority, "198.51.100.1"), "mismatch");
  // A chain so long that the server's output buffer is given back during the handshake.
  Certificate chained = first;
  for (int count = 0; count < 20; ++count) chained.certificateAndKey += first.authority;
  EXPECT_EQ(shakeHands(chained, first.authority, "localhost"), "");

  const Certificate moved = obtainCertificate(folder.path(), web::certificateNames("198.51.100.1", {}));
  EXPECT_EQ(shakeHands(moved, first.authority, "198.51.100.1"), "");
  // The authority cannot vouch for a name that it was not made for.
  const Certificate renamed = obtainCertificate(folder.path(), {"bank.example.com"});
  EXPECT_NE(renamed.authority, first.authority);
  EXPECT_EQ(shakeHands(renamed, renamed.authority, "bank.example.com"), "");
}

TEST(ClientWarnings, ACrowdMakesFewOfThem) {
  using Kind = web::ClientWarnings::Kind;
  Words told;
  web::ClientWarnings warnings([&told](const std::string& text) { told.push_back(text); });
  for (int count = 0; count < 1000; ++count) warnings.add(Kind::refused, "no", Seconds(1));
  warnings.add(Kind::vanished, "one", Seconds(1));
  warnings.flush(Seconds(10));
  EXPECT_EQ(told, Words{"no"});
  warnings.flush(Seconds(31));
  warnings.flush(Seconds(100));
  EXPECT_EQ(told, (Words{"no", "no (and 998 more like it)"}));
}

TEST(ConfigFile, ReadsValuesAndNamesTheLineOfAFault) {
  std::string all;
  for (const Setting& one : parseConfig("c", "# a\r\n\n a=1 # b\r\ntls\nname = 'x # y' # z\nurl = a#b"))
    all += one.place + " " + one.name + "=" + one.value + ";";
  EXPECT_EQ(all, "c:3 a=1;c:4 tls=true;c:5 name=x # y;c:6 url=a#b;");
  for (const std::string value : {"a piece.asco", "a,b", "[::1]:9000", "c#.asco", "a\\new", "`a`"}) {
    EXPECT_EQ(parseConfig("c", "score = " + value).at(0).value, value);
    EXPECT_EQ(parseConfig("c", "score = \"" + value + "\" # c").at(0).value, value);
  }
  EXPECT_EQ(parseConfig("c", "\xEF\xBB\xBFtls # a = b").at(0).name, "tls");
  for (const std::string line : {"port 1", "= 1", "a =", "a = \"b", "a = \"b\" c"})
    EXPECT_HAS(failureOf([&] { parseConfig("c", "\n" + line); }), "c:2: ") << line;
}

TEST(ConfigFile, MayBeUtf16OrEndTheirLinesInCarriageReturns) {
  std::string wide = "\xFF\xFE";
  for (const char letter : std::string("# a\r\ntls\r\n")) wide += {letter, '\0'};
  for (const std::string& text : {wide, std::string("# a\rtls\r")}) {
    const std::vector<Setting> settings = parseConfig("c", text);
    ASSERT_EQ(settings.size(), 1U);
    EXPECT_EQ(settings[0].place + " " + settings[0].name, "c:2 tls");
  }
}

}  // namespace
}  // namespace colla::server::access
