// The analysis from the command line, from ctl and over the protocol.
#include "server/codec/json.hpp"
#include "tests/e2e/harness.hpp"

namespace colla::test {
namespace {

using Analysis = EndToEnd;

constexpr const char* beginning = "BPM 120\nNOTE C4 1 A\n 0.75 lamp 1 @local\n@insert \"end.asco\"\n";
constexpr const char* ending = "NOTE D4 1 B\n horn 1\nNOTE E4 1 @jump A\n loop 1 { tick }\n";

TEST_F(Analysis, TheCommandPrintsAReportOrJson) {
  folder.write("a.asco", beginning);
  folder.write("end.asco", ending);
  const Outcome report = colla({"analyze", "a.asco"});
  EXPECT_EQ(report.status, 0);
  EXPECT_HAS(report.out,
             "over 0.25 beats (125 ms) early\n    `horn 1` (end.asco:2) comes before `lamp 1` (line 3)");
  EXPECT_HAS(report.out, "`lamp 1` (line 3) is lost");
  EXPECT_HAS(report.out, "loop: end.asco:4");

  const std::string json = colla({"analyze", "a.asco", "--json"}).out;
  EXPECT_HAS(json,
             R"("earlier":{"beats":0.25,"seconds":0.125,"first":{"text":"lamp 1","place":{"file":"a.asco")");
  EXPECT_HAS(json, R"("repeats":[{"from":2,"to":0}])");

  folder.write("bad.asco", "NOTE C4 1\n$x := (1 + ]\n");
  const Outcome refusal = colla({"analyze", "bad.asco", "--json"});
  EXPECT_EQ(refusal.status, 1);
  EXPECT_HAS(refusal.err, "bad.asco:2:");
  EXPECT_EQ(refusal.out, "");
}

TEST_F(Analysis, TheServerGivesTheSameResult) {
  folder.write("a.asco", beginning);
  folder.write("end.asco", ending);
  const std::string json = colla({"analyze", "a.asco", "--json"}).out;
  serve();
  EXPECT_EQ(ctl({"analyze", "a.asco", "--json"}).out, json);
  EXPECT_HAS(ctl({"analyze"}).err, "no score is loaded");
  EXPECT_EQ(ctl({"load", "a.asco"}).status, 0);
  EXPECT_EQ(ctl({"analyze"}).out, colla({"analyze", "a.asco"}).out);
  for (const bool binary : {false, true}) {
    const v1::Response response = connect(R"("messages")", binary).must(R"({"analyzeScore":{}})");
    EXPECT_EQ(server::codec::toJson(response.analysis()) + "\n", json);
  }
}

TEST_F(Analysis, ARequestLeavesTheRunAlone) {
  serve({folder.write("a.asco", "NOTE C4 1\n lamp 1\nNOTE D4 1\n lamp 2\n"), "--start"});
  Client& client = connect();
  client.transport("nextEvent");
  EXPECT_EQ(client.must(R"({"analyzeScore":{}})").analysis().actions(), 2U);
  const v1::Response refusal = client.ask(R"({"analyzeScore":{"source":{"text":"NOTE H9 1"}}})");
  EXPECT_EQ(refusal.error().code(), v1::Error::CODE_INVALID_SCORE);
  EXPECT_EQ(refusal.diagnostics(0).place().line(), 1U);
  client.transport("nextEvent");
  EXPECT_EQ(client.cues(2), (Words{"lamp [1]", "lamp [2]"}));
}

}  // namespace
}  // namespace colla::test
