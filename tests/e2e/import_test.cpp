// MusicXML files from the command line, from ctl and over the protocol.
#include "tests/e2e/harness.hpp"
#include "tests/import/samples.hpp"

namespace colla::test {
namespace {

using Import = EndToEnd;
using engine::samples::note;

std::string duet() {
  return engine::samples::musicXml(
      {{"Violin", {note("E5") + note("F5"), note("G5", 24)}}, {"Piano", {note("C3", 24), note("G2", 24)}}});
}

TEST_F(Import, TheCommandListsPartsAndWritesAScore) {
  folder.write("duet.xml", duet());
  EXPECT_EQ(colla({"import", "duet.xml", "--list"}).out, " 1  Violin (3 notes)\n 2  Piano (2 notes)\n");
  EXPECT_EQ(colla({"import", "--follow", "piano", "duet.xml", "-o", "duet.asco"}).status, 0);
  EXPECT_HAS(folder.read("duet.asco"), "NOTE C3 2 bar1\n");
  const std::string saved = colla({"play", "duet.asco"}).out;
  EXPECT_HAS(saved, "Violin E5 80 1");
  EXPECT_HAS(colla({"play", "duet.xml", "--follow", "2"}).out, saved.substr(saved.find('\n')));

  const Outcome unknown = colla({"import", "duet.xml", "--follow", "Tuba", "-o", "duet.asco"});
  EXPECT_EQ(unknown.status, 1);
  EXPECT_HAS(unknown.err, "duet.xml: error: cannot import the file: it has no part \"Tuba\"");
  EXPECT_HAS(folder.read("duet.asco"), "NOTE C3 2 bar1\n");
  EXPECT_HAS(colla({"import", "duet.xml", "-o", "./duet.xml"}).err, "is the file being imported");
  EXPECT_HAS(colla({"import", "duet.asco"}).err, "neither MusicXML nor MIDI");
  EXPECT_EQ(colla({"import", "duet.xml", "--quantize", "16"}).status, 2);
}

TEST_F(Import, OtherCommandsTakeTheFileWhateverItsName) {
  folder.write("duet", duet());
  EXPECT_EQ(colla({"check", "duet"}).status, 0);
  EXPECT_EQ(colla({"check", "duet", "--accompany", "Tuba"}).status, 1);
  EXPECT_HAS(colla({"analyze", "duet", "--follow", "Piano"}).out, "Violin");
  EXPECT_HAS(colla({"play", "duet", "--json"}).out, R"("to":"Piano","args":["G2",80,2])");
  folder.write("first.asco", "NOTE C4 1\n  antescofo::read \"duet\"\n");
  EXPECT_HAS(colla({"play", "first.asco", "--json"}).out, "duet\"");
}

TEST_F(Import, TheServerGivesPartsAndNotation) {
  folder.write("duet.xml", duet());
  serve({"duet.xml", "--follow", "Piano"});
  Client& client = connect("");
  const auto notation = [&client] { return client.must(R"({"getNotation":{}})").notation(); };
  EXPECT_HAS(notation().musicxml(), "<part-name>Violin</part-name>");
  EXPECT_EQ(notation().score_revision(), 1U);

  const std::string source = R"({"text":)" + quote(duet());
  EXPECT_EQ(client.must(R"({"listParts":)" + source + "}}").parts().parts(1).name(), "Piano");
  EXPECT_TRUE(client.ask(R"({"listParts":{"text":"<score-partwise>"}})").has_error());
  EXPECT_TRUE(client.ask(R"({"loadScore":)" + source + R"(,"parts":{"follow":["Tuba"]}}})").has_error());
  client.load("NOTE C4 1");
  EXPECT_EQ(notation().musicxml(), "");

  // The notation travels with a score that was imported from it.
  colla({"import", "duet.xml", "-o", "duet.asco"});
  EXPECT_EQ(ctl({"load", "duet.asco"}).status, 0);
  EXPECT_HAS(notation().musicxml(), "<score-partwise>");
  EXPECT_EQ(ctl({"load", "duet.xml", "--follow", "Piano"}).status, 0);
  EXPECT_HAS(ctl({"analyze"}).out, "Violin");
}

}  // namespace
}  // namespace colla::test
