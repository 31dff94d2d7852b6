#include <fcntl.h>
#include <gtest/gtest.h>
#include <sys/stat.h>

#include "server/cli/commands/script.hpp"
#include "server/io/score_files.hpp"
#include "server/support/descriptor.hpp"
#include "server/support/endpoint.hpp"
#include "server/web/http/origin_check.hpp"
#include "server/web/http/static_files.hpp"
#include "tests/server/scratch.hpp"

namespace colla::server {
namespace {

namespace fs = std::filesystem;
using test::failureOf;

class Confinement : public testing::Test {
 protected:
  Confinement() {
    disk.write("piece/near.txt", "near");
    disk.write("piece-2/other.txt", "other");
    disk.write("data/kept.txt", "kept");
    disk.write("away/far.txt", "far");
    disk.write("away/far.asco", "NOTE D4 1\n");
  }

  std::string writeProblem(const std::string& path) const {
    return failureOf([&] { files.write({path, "text"}); });
  }

  test::Scratch disk;
  ScoreFiles files = ScoreFiles::onDisk(disk.write("piece/a.asco", "NOTE C4 1\n"), disk.path("data"));
};

TEST_F(Confinement, ReadsBesideTheScoreAndThenInTheDataFolder) {
  EXPECT_EQ(files.read("near.txt").bytes, "near");
  EXPECT_EQ(files.read("kept.txt").bytes, "kept");
  EXPECT_EQ(files.read(disk.path("data/kept.txt")).bytes, "kept");
  EXPECT_EQ(files.read("none.txt").problem, "no such file");
}

TEST_F(Confinement, BarsEveryStateFolderInAnyLetterCase) {
  for (const char* path : {"other-data/colla-state/tokens.json", "COLLA-STATE/tokens.json"}) {
    disk.write(std::string("piece/") + path, "secret");
    EXPECT_HAS(files.read(path).problem, "outside");
    EXPECT_HAS(writeProblem(path), "outside");
  }
}

TEST_F(Confinement, WritesOnlyRegularFiles) {
  ASSERT_EQ(mkfifo(disk.path("piece/pipe").c_str(), 0600), 0);
  const Descriptor reader(::open(disk.path("piece/pipe").c_str(), O_RDONLY | O_NONBLOCK));
  EXPECT_HAS(writeProblem("pipe"), "not a regular file");
}

TEST_F(Confinement, RefusesEveryWayOut) {
  fs::create_symlink(disk.path("away/far.txt"), disk.path("piece/link.txt"));
  fs::create_directory_symlink(disk.path("away"), disk.path("piece/door"));
  for (const std::string& path :
       std::vector<std::string>{"../away/far.txt", "../piece-2/other.txt", "link.txt", "door/far.txt",
                                "none/../door/far.txt", disk.path("away/far.txt")}) {
    EXPECT_HAS(files.read(path).problem, "outside the score's folder") << path;
    EXPECT_HAS(writeProblem(path), "outside the score's folder") << path;
  }
  EXPECT_EQ(disk.read("away/far.txt"), "far");
}

TEST_F(Confinement, ADanglingLinkMakesNothing) {
  fs::create_symlink(disk.path("away/new.txt"), disk.path("piece/link.txt"));
  fs::create_directory_symlink(disk.path("away/new"), disk.path("piece/door"));
  EXPECT_HAS(writeProblem("link.txt"), "cannot write");
  EXPECT_HAS(writeProblem("door/deep/x.txt"), "cannot write");
  EXPECT_FALSE(disk.has("away/new.txt"));
  EXPECT_FALSE(disk.has("away/new"));
}

TEST_F(Confinement, APipeDoesNotBlock) {
  ASSERT_EQ(mkfifo(disk.path("piece/pipe").c_str(), 0600), 0);
  EXPECT_EQ(files.read("pipe").problem, "not a regular file");
  EXPECT_HAS(writeProblem("pipe"), "cannot write");
}

TEST_F(Confinement, WritesAppendUnlessTheyTruncate) {
  files.write({"logs/out.txt", "old", true});
  files.write({"logs/out.txt", "a", true});
  files.write({"logs/out.txt", "b", false});
  EXPECT_EQ(disk.read("piece/logs/out.txt"), "ab");
}

TEST_F(Confinement, InsertsStayInside) {
  disk.write("piece/lib/part.asco", "NOTE E4 1\n");
  disk.write("piece/a.asco", "@insert \"lib/part.asco\"\n");
  EXPECT_TRUE(files.load().program);
  disk.write("piece/a.asco", "@insert \"../away/far.asco\"\n");
  const engine::Loaded loaded = files.load();
  ASSERT_FALSE(loaded.program);
  EXPECT_HAS(loaded.diagnostics.at(0).text, "outside the score's folder");
}

TEST_F(Confinement, AnUploadInsertsOnlyWhatCameWithIt) {
  const auto upload = [this](const std::string& inserted) {
    return ScoreFiles::uploaded(
        "./x/a.asco", {{"./x/a.asco", "@insert \"" + inserted + "\"\n"}, {"x/b.asco", "NOTE C4 1\n"}},
        disk.path("data"));
  };
  EXPECT_TRUE(upload("b.asco").load().program);
  EXPECT_FALSE(upload(disk.write("data/c.asco", "NOTE C4 1\n")).load().program);
  EXPECT_EQ(upload("").read("b.asco").bytes, "NOTE C4 1\n");
  EXPECT_EQ(upload("").read("kept.txt").bytes, "kept");
  EXPECT_EQ(upload("").read(disk.path("piece/near.txt")).problem, "outside the data folder");
}

TEST_F(Confinement, TheWebFolderServesOnlyItsOwnFiles) {
  disk.write("web/index.html", "<p>");
  disk.write("web/assets/my app.js", "js");
  const std::string folder = disk.path("web");
  EXPECT_EQ(web::findPage("/", folder).value().body, "<p>");
  EXPECT_EQ(web::findPage("/remote", folder).value().type, "text/html; charset=utf-8");
  EXPECT_EQ(web::findPage("/assets/my%20app.js", folder).value().type, "text/javascript; charset=utf-8");
  EXPECT_FALSE(web::findPage("/missing.js", folder));
  EXPECT_FALSE(web::findPage("/%2e%2e/away/far.txt", folder));
  EXPECT_FALSE(web::findPage("/" + disk.path("away/far.txt"), folder));
}

TEST(OriginCheck, LetsInProgramsAndItsOwnPagesOnly) {
  const web::OriginCheck originCheck(true, {"http://LocalHost:5173/", "https://stage.example"});
  EXPECT_FALSE(originCheck.refusal("127.0.0.1:7400", std::nullopt));
  EXPECT_FALSE(originCheck.refusal("[::1]:7400", "http://[::1]:7400"));
  EXPECT_FALSE(originCheck.refusal("localhost:7400", "http://localhost:5173"));
  EXPECT_FALSE(originCheck.refusal("stage.example", "https://stage.example"));
  EXPECT_TRUE(originCheck.refusal("127.0.0.1:7400", "http://other.example"));
  EXPECT_TRUE(originCheck.refusal("127.0.0.1:7400", "http://127.0.0.1:8000"));
  EXPECT_TRUE(originCheck.refusal("127.0.0.1:7400", "null"));
  EXPECT_TRUE(originCheck.refusal("other.example:7400", "http://other.example:7400"));
  EXPECT_TRUE(originCheck.refusal("127.0.0.1.example:7400", std::nullopt));
}

TEST(OriginCheck, OnANetworkLocalAndAllowedNamesWillDoButOriginsMustMatch) {
  const web::OriginCheck originCheck(false, {}, {"stage.example"});
  EXPECT_FALSE(originCheck.refusal("stage.local:7400", "http://stage.local:7400"));
  EXPECT_TRUE(originCheck.refusal("other.example:7400", "http://other.example:7400"));
  EXPECT_FALSE(originCheck.refusal("stage.example:7400", "http://stage.example:7400"));
  EXPECT_TRUE(originCheck.refusal("stage.example:7400", "http://other.example"));
  EXPECT_HAS(failureOf([] { web::OriginCheck(true, {"localhost:5173"}); }), "not an origin");
}

TEST(Endpoint, Parses) {
  EXPECT_EQ(parseEndpoint("desk:9000"), (Endpoint{"desk", 9000}));
  EXPECT_EQ(toText(parseEndpoint("[::1]:9000").value()), "[::1]:9000");
  EXPECT_EQ(parseEndpoint("desk", 80), (Endpoint{"desk", 80}));
  for (const char* text : {"desk", ":9000", "desk:", "desk:0", "desk:65536", "desk:9x", "[::1", "[::1]9"}) {
    EXPECT_FALSE(parseEndpoint(text)) << text;
  }
}

TEST(Script, ReadsEachKindOfStep) {
  const auto steps = parseScript("s", R"({"t":0.5,"event":2,"tempo":90}

{"t":1,"set":"$x","value":[1,2.0]}
{"t":1,"command":"gotolabel","args":["B"]})");
  ASSERT_EQ(steps.size(), 3U);
  const auto& detection = std::get<engine::Detection>(steps[0].action);
  EXPECT_EQ(detection.index, 2U);
  EXPECT_EQ(detection.onset.count(), 0.5);
  EXPECT_EQ(detection.tempo, engine::Tempo{90});
  EXPECT_EQ(std::get<ScriptStep::Set>(steps[1].action).value, engine::parseJson("[1,2.0]"));
  EXPECT_EQ(steps[2].where, "s:4");
}

TEST(Script, NamesTheLineAndTheCause) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"{", "parse error"},
      {"[]", "an object"},
      {R"({"event":1})", "needs \"t\""},
      {R"({"t":0,"event":1})", "earlier"},
      {R"({"t":"2","event":1})", "must be a number"},
      {R"({"t":2})", "needs \"event\""},
      {R"({"t":2,"event":1.5})", "index"},
      {R"({"t":2,"event":1,"tempo":0})", "more than 0"},
      {R"({"t":2,"event":1,"tenpo":60})", "no field \"tenpo\""},
      {R"({"t":2,"set":"$x"})", "needs a \"value\""},
      {R"({"t":2,"command":"stop","args":3})", "a list"}};
  for (const auto& bad : cases) {
    const std::string problem = failureOf([&] { parseScript("s", "{\"t\":1,\"event\":0}\n" + bad.first); });
    EXPECT_HAS(problem, "s:2: ");
    EXPECT_HAS(problem, bad.second);
  }
}

}  // namespace
}  // namespace colla::server
