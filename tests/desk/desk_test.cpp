// The desk's parts that need no server.
#include <gtest/gtest.h>

#include "engine/engine.hpp"
#include "server/codec/stored_settings.hpp"
#include "server/io/drivers/devices.hpp"
#include "server/requests/desk/passage_tracker.hpp"
#include "server/requests/displays/displays.hpp"
#include "server/requests/pieces/piece_editor.hpp"
#include "server/requests/pieces/save_text.hpp"
#include "tests/server/scratch.hpp"

namespace colla::test {
namespace {

namespace fs = std::filesystem;
using namespace server::requests;
using engine::Seconds;

TEST(Saving, DetectsAnotherEditorsChange) {
  const Scratch folder;
  const std::string path = folder.path("a.asco");
  const std::string first = saveText(path, "a.asco", "one\n", "");
  EXPECT_HAS(failureOf([&] { saveText(path, "a.asco", "other\n", ""); }), "exists already");
  const std::string second = saveText(path, "a.asco", "two\n", first);
  EXPECT_HAS(failureOf([&] { saveText(path, "a.asco", "three\n", first); }), "changed by someone else");
  EXPECT_EQ(saveText(path, "a.asco", "two\n", first), second);
  EXPECT_EQ(folder.read("a.asco"), "two\n");
  fs::remove(path);
  EXPECT_HAS(failureOf([&] { saveText(path, "a.asco", "three\n", second); }), "was removed");
}

TEST(Saving, KeepsLineEndsPermissionsAndLinks) {
  const Scratch folder;
  const std::string real = folder.write("real.asco", "a\r\nb\r\n");
  fs::permissions(real, fs::perms::owner_read | fs::perms::owner_write);
  fs::create_symlink(real, folder.path("link.asco"));
  saveText(folder.path("link.asco"), "link.asco", "a\nc\n", server::revisionOf("a\r\nb\r\n"));
  EXPECT_EQ(folder.read("real.asco"), "a\r\nc\r\n");
  EXPECT_EQ(fs::status(real).permissions(), fs::perms::owner_read | fs::perms::owner_write);
  EXPECT_EQ(std::distance(fs::directory_iterator(folder.path()), {}), 2);
}

TEST(Stored, OpensVersionOneAndKeepsWhatItCannotRead) {
  const Scratch folder;
  const std::string path = folder.write(
      "d.json",
      R"({"version":1,"value":{"displays":[{"name":"left","shows":"variables","variables":["$x"]}]}})");
  v1::Displays displays;
  ASSERT_TRUE(server::codec::readStored(path, displays));
  EXPECT_EQ(displays.displays(0).shows(), v1::Display::SHOWS_VARIABLES);

  folder.write("d.json", R"({"version":2,"value":{}})");
  EXPECT_HAS(failureOf([&] { server::codec::readStored(path, displays); }), "d.json: it has version 2");
  server::codec::writeStored(path, displays);
  EXPECT_EQ(folder.read("d.json.unread"), R"({"version":2,"value":{}})");
  EXPECT_TRUE(server::codec::readStored(path, displays));
}

TEST(PieceStore, KeepsPiecesAndTrashesWhatIsReplacedOrDeleted) {
  const Scratch folder;
  PieceStore library(folder.path());
  library.add("Suite é", {"./a.asco", {}, {{"./a.asco", "old"}, {"lib/b.asco", "b"}}}, false);
  EXPECT_HAS(failureOf([&] {
               library.add("Suite é", {"a.asco", {}, {{"a.asco", "new"}}}, false);
             }),
             "already");
  EXPECT_EQ(library.read("Suite é").files,
            (server::ScoreFiles::Upload{{"a.asco", "old"}, {"lib/b.asco", "b"}}));
  library.add("Suite é", {"a.asco", {}, {{"a.asco", "new"}}}, true);
  EXPECT_EQ(library.read("Suite é").files, (server::ScoreFiles::Upload{{"a.asco", "new"}}));
  library.remove("Suite é");
  EXPECT_EQ(library.list().pieces_size(), 0);
  EXPECT_EQ(std::distance(fs::directory_iterator(folder.path("library/.trash")), {}), 2);
}

TEST(PieceStore, RefusesNamesThatLeadOutside) {
  const Scratch folder;
  PieceStore library(folder.path("data"));
  for (const std::string& name :
       std::vector<std::string>{"", "..", "a/b", ".trash", "a\nb", std::string(201, 'a')}) {
    EXPECT_HAS(failureOf([&] {
                 library.add(name, {"a.asco", {}, {{"a.asco", ""}}}, false);
               }),
               "cannot name a piece");
  }
  for (const std::string& file :
       std::vector<std::string>{"../x", "a/../../x", folder.path("x"), ".piece.json", "a/", ""}) {
    EXPECT_HAS(failureOf([&] {
                 library.add("p", {"a.asco", {}, {{"a.asco", ""}, {file, ""}}}, false);
               }),
               "inside the piece's folder");
  }
  EXPECT_EQ(library.list().pieces_size(), 0);

  folder.write("secret/key", "key");
  library.add("p", {"a.asco", {}, {{"a.asco", ""}}}, false);
  fs::create_symlink(folder.path("secret"), folder.path("data/library/p/out"));
  fs::create_symlink(folder.path("secret/key"), folder.path("data/library/p/key"));
  EXPECT_EQ(library.read("p").files.size(), 1U);
  EXPECT_HAS(failureOf([&] { library.pathOf("p", "out/key"); }), "behind a link");
}

TEST(PieceStore, TakesAFolderThatWasCopiedInAndNamesOneThatIsDamaged) {
  const Scratch folder;
  for (const char* name : {"a.asco", "duo.asco", "duo.mid", "lib/0.asco"})
    folder.write(std::string("library/duo/") + name, "");
  folder.write("library/kept/b.asco", "");
  folder.write("library/kept/c.mid", "");
  folder.write("library/kept/.piece.json",
               R"({"version":1,"value":{"main":"c.mid","parts":{"follow":["Violin"]}}})");
  folder.write("library/torn/.piece.json", "{");
  const v1::Library pieces = PieceStore(folder.path()).list();
  ASSERT_EQ(pieces.pieces_size(), 3);
  EXPECT_EQ(pieces.pieces(0).main(), "duo.asco");
  EXPECT_EQ(pieces.pieces(1).main(), "c.mid");
  EXPECT_EQ(pieces.pieces(1).parts().follow(0), "Violin");
  EXPECT_HAS(pieces.pieces(2).problem(), "torn/.piece.json");
}

TEST(PieceEditor, NoticesASaveThatCameWhileTheScoreWasOnItsWayToTheEngine) {
  // The first score, and one from `antescofo::read`.
  for (const std::string name : {"first.asco", "other.asco"}) {
    for (const std::string& saved : {name, std::string("lib/part.asco"), std::string("unused.asco")}) {
      const Scratch folder;
      folder.write("lib/part.asco", "a 1\r\n");
      folder.write(name, "NOTE C4 1\n@insert \"./lib/part.asco\"\n");
      const auto files =
          std::make_shared<server::ScoreFiles>(server::ScoreFiles::onDisk(folder.path("first.asco"), {}));
      const server::CompiledScore compiled = name == "first.asco" ? files->load() : files->loadOther(name);
      ASSERT_TRUE(compiled.score);
      folder.write(saved, "NOTE D4 1\n");

      PieceEditor editor(folder.path("data"));
      editor.loaded(files, compiled.score, compiled.revisions);
      editor.look();
      EXPECT_EQ(editor.changedOnDisk(), saved != "unused.asco") << saved << " after " << name;
    }
  }
}

TEST(PieceEditor, SeesAChangeOnceTheFileHasStoodStill) {
  const Scratch folder;
  folder.write("part.asco", "a 1\n");
  const auto files = std::make_shared<server::ScoreFiles>(
      server::ScoreFiles::onDisk(folder.write("main.asco", "@insert \"part.asco\"\n"), {}));
  PieceEditor editor(folder.path("data"));
  const server::CompiledScore compiled = files->load();
  editor.loaded(files, compiled.score, compiled.revisions);
  editor.look();
  EXPECT_FALSE(editor.changedOnDisk());

  folder.write("part.asco", "a 12\n");
  editor.look();
  EXPECT_FALSE(editor.changedOnDisk());
  editor.look();
  EXPECT_TRUE(editor.changedOnDisk());
  EXPECT_TRUE(editor.takeNews());
  editor.look();
  EXPECT_FALSE(editor.takeNews());

  folder.write("part.asco", "a 1\n");
  editor.look();
  editor.look();
  EXPECT_FALSE(editor.changedOnDisk());
}

// Runs a score in virtual time.
class Stage : public testing::Test, private engine::Host {
 protected:
  void load(const std::string& text) {
    engine_.load({}, engine::loadScore("test.asco", [&](const std::string&) {
                       return engine::FileContent{text, {}};
                     }).program);
  }

  void runUntil(double end) {
    for (;;) {
      const Seconds next = engine_.nextDeadline().value_or(Seconds(1e9));
      const Seconds back = passage_.due().value_or(Seconds(1e9));
      if (std::min(next, back).count() > end) return;
      now_ = std::max(now_, std::min(next, back));
      if (next < back) {
        engine_.advanceTo(now_);
      } else {
        const PassageTracker::Return where = passage_.goBack();
        engine_.command(now_, where.command, {{where.beat.count}});
      }
    }
  }

  void play(const std::string& text, double end) {
    load(text);
    engine_.command(now_, "play");
    runUntil(end);
  }

  void hear(double time, std::size_t index) {
    runUntil(time);
    now_ = Seconds(time);
    engine_.detect(now_, {index, now_});
  }

  void emit(engine::Record&& record) override {
    passage_.take(record);
    problems_ += failureOf([&] { displays_.take(record); });
    if (const auto* message = std::get_if<engine::record::Message>(&record.body)) cues_ += message->to;
  }
  engine::FileContent readFile(const std::string& /*path*/) override { return {}; }

  PassageTracker passage_;
  Displays displays_;
  std::string cues_;
  std::string problems_;
  Seconds now_{};
  engine::Engine engine_{*this};
};

const char* const fourNotes = "NOTE 60 1\n a\nNOTE 62 1\n b\nNOTE 64 1\n c\nNOTE 65 1\n d\n";

TEST_F(Stage, APlayedPassageRepeatsWithoutTheEventAfterIt) {
  passage_.set({1}, {3});
  play(fourNotes, 6.5);
  EXPECT_EQ(cues_, "abcbcbc");
  passage_.clear();
  runUntil(20);
  EXPECT_EQ(cues_, "abcbcbcd");
}

TEST_F(Stage, APassageMayEndWithThePiece) {
  passage_.set({2}, {4});
  play(fourNotes, 5.5);
  EXPECT_EQ(cues_, "abcdcd");
}

TEST_F(Stage, AFollowedPassageWaitsForTheMusicianEachTime) {
  load(fourNotes);
  passage_.set({1}, {3});
  engine_.command(now_, "startfrombeat", {{1.0}});
  hear(5, 1);
  hear(9, 2);
  runUntil(30);
  EXPECT_NEAR(engine_.status().position.beat.count, 1, beatSlack);
  hear(31, 1);
  EXPECT_EQ(cues_, "bcb");
}

TEST_F(Stage, ARunThatBeginsAfterThePassageGoesOn) {
  load(fourNotes);
  passage_.set({0}, {1});
  engine_.command(now_, "playfrombeat", {{2.0}});
  runUntil(10);
  EXPECT_EQ(cues_, "cd");
}

TEST_F(Stage, AScoreSendsTextAndColourToDisplays) {
  displays_.open("right");
  play(R"(NOTE 60 4
  display all colour "#F00"
  display left text "<b>Bar" 12
  1 display left color [0, 0, 255] 2
  1 display left colour [0., 1., 0.] 4
  display 1 2 3
)",
       3);
  displays_.open("late");
  const v1::Displays state = displays_.state();
  ASSERT_EQ(state.displays_size(), 3);
  EXPECT_EQ(state.displays(0).colour(), "#ff0000");
  const v1::Display& left = state.displays(1);
  EXPECT_EQ(left.text(), "<b>Bar 12");
  EXPECT_EQ(left.colour(), "#00ff00");
  EXPECT_EQ(left.faded_from(), "#7f0080");
  EXPECT_EQ(left.colour_time(), 2);
  EXPECT_EQ(problems_, "");

  engine_.evaluate(Seconds(3), "display left colour \"red; background: url(x)\"");
  EXPECT_HAS(problems_, "is no colour");
  engine_.command(Seconds(4), "stop");
  engine_.command(Seconds(5), "start");
  EXPECT_EQ(displays_.state().displays(1).text(), "");
}

TEST(Displays, ViewersCannotUseUpTheNames) {
  Displays displays;
  for (int index = 0; index < 2000; ++index) displays.open(std::to_string(index));
  v1::Display assignment;
  assignment.set_name("foyer");
  assignment.set_shows(v1::Display::SHOWS_VARIABLES);
  assignment.add_variables("x");
  displays.assign(assignment);
  ASSERT_EQ(displays.assignments().displays_size(), 1);
  EXPECT_EQ(displays.assignments().displays(0).variables(0), "$x");
}

TEST(MidiPorts, AreFoundAgainUnderNewAlsaNumbers) {
  EXPECT_EQ(server::withoutAlsaNumbers("Keys:Keys MIDI 1 24:0"), "Keys:Keys MIDI 1");
  EXPECT_EQ(server::withoutAlsaNumbers("keyboard:keys 2"), "keyboard:keys 2");
  EXPECT_EQ(server::withoutAlsaNumbers("24:0"), "24:0");
}

}  // namespace
}  // namespace colla::test
