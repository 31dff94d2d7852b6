// The database: finding, deleting, retention, the way to a hub, and versions.
#include <algorithm>
#include <random>

#include "server/log/replay/input_reader.hpp"
#include "server/log/store/database.hpp"
#include "server/log/store/packing.hpp"
#include "server/log/store/schema.hpp"
#include "server/support/disk.hpp"
#include "tests/log/stage.hpp"

namespace colla::test {
namespace {

using log::Database;
using log::Parcel;

constexpr const char* ticking = "loop 0.1 { tick $NOW }\nNOTE C4 1\nNOTE D4 1\n";
// About 10 kB a second.
const std::string chatty = "loop 0.1 { tick $NOW \"" + std::string(1000, 'x') + "\" }\n";

class Log : public testing::Test {
 protected:
  std::int64_t count(const std::string& what) {
    return Database(log::logFile(folder.path()), false).number("SELECT " + what);
  }
  // A whole session.
  void perform(const std::string& score, int runs, double seconds = 2, const std::string& server = "") {
    Stage stage(folder.path());
    stage.log.setServerName(server);
    stage.load(score);
    for (int run = 0; run < runs; ++run) stage.play(seconds);
    stage.settle();
  }

  Scratch folder;
  Store store{folder.path(), Store::Mode::create};
};

TEST_F(Log, FindsPerformancesByWordsServerAndId) {
  perform(ticking, 2, 2, "North hall");
  perform(ticking, 3, 2, "foyer");
  const std::vector<Performance> all = listed(store);
  ASSERT_EQ(all.size(), 5U);
  EXPECT_EQ(all[0].events, 2U);
  EXPECT_EQ(all[0].messages, 21U);
  EXPECT_EQ(all[0].lastEvent, 1U);
  EXPECT_TRUE(all[0].beganPlaying);
  EXPECT_DOUBLE_EQ(all[0].duration(), 2);
  EXPECT_EQ(store.list({.words = " PIECE north"}).size(), 2U);
  EXPECT_EQ(store.list({.words = "%' OR 1 --"}).size(), 0U);
  EXPECT_EQ(store.list({.server = "foyer"}).size(), 3U);
  EXPECT_EQ(store.list({.since = all[1].started, .until = all[3].started}).size(), 2U);
  EXPECT_EQ(store.list({.limit = 1, .after = std::pair(all[3].started, all[3].id)}).at(0).id, all[2].id);
  EXPECT_EQ(store.find(all[1].id.substr(0, 8)).id, all[1].id);
  EXPECT_EQ(store.find("last").id, all[4].id);
  EXPECT_HAS(failureOf([&] { store.find(all[1].id.substr(0, 3)); }), "no performance");
}

TEST_F(Log, KeepsAScoreOnceAndUntilItsLastPerformanceGoes) {
  const std::string large = "; " + std::string(1'200'000, 'x') + "\n" + ticking;
  perform(large, 2);
  perform(large, 1);
  EXPECT_EQ(count("sum(length(data)) FROM files"), std::ssize(large));
  for (const Performance& performance : listed(store)) {
    EXPECT_EQ(*scoreOf(store, performance).value().files.at(0).bytes, large);
    const std::uint64_t revision = store.revision();
    EXPECT_TRUE(store.remove(performance.id));
    EXPECT_NE(store.revision(), revision);
    tidyFully(store);
  }
  EXPECT_EQ(count("count(*) FROM files"), 0);
  EXPECT_EQ(count("count(*) FROM performances"), 0);
  EXPECT_EQ(count("count(*) FROM items WHERE kind <> 4"), 0);
  EXPECT_LT(count("page_count * page_size FROM pragma_page_count, pragma_page_size"), 400'000);
}

TEST_F(Log, ReadsFromATimeAndFromACursor) {
  perform(chatty, 1, 100);
  const std::string id = store.find("last").id;
  log::RecordReader reader(store, id);
  reader.seek(70.05);
  EXPECT_NEAR(reader.nextKnown().value().time.count(), 70.1, 1e-9);
  EXPECT_NEAR(log::RecordReader(store, id, reader.cursor()).nextKnown().value().time.count(), 70.2, 1e-9);
  reader.seek(101);
  EXPECT_EQ(reader.cursor(), "");
  EXPECT_HAS(failureOf([&] { log::RecordReader(store, id, "7"); }), "cursor");
}

TEST_F(Log, RetentionBySizeTakesTheOldestWhole) {
  perform(chatty, 6, 50);
  const std::vector<Performance> before = listed(store);
  tidyFully(store, {.megabytes = 1.5});
  const std::vector<Performance> after = listed(store);
  ASSERT_EQ(after.size(), 2U);
  EXPECT_EQ(after[0].id, before[4].id);
  EXPECT_EQ(exported(store, after[0].id).size(), before[4].records);
  EXPECT_LT(count("page_count * page_size FROM pragma_page_count, pragma_page_size"), 1'800'000);
}

TEST_F(Log, RetentionTrimsARunThatNeverEnds) {
  Stage stage(folder.path());
  stage.load(chatty);
  stage.wait(1);
  stage.command("play");
  stage.wait(300);
  stage.settle();
  EXPECT_HAS(failureOf([&] { store.remove(store.find("last").id); }), "still running");
  tidyFully(store, {.megabytes = 1});
  const Performance performance = store.find("last");
  EXPECT_GT(performance.trimmed, 200);
  EXPECT_EQ(performance.state, log::Progress::State::running);
  const Lines kept = exported(store, performance.id);
  const Lines& made = stage.traces.at(performance.origin);
  ASSERT_GT(kept.size(), 300U);
  EXPECT_TRUE(std::equal(kept.rbegin(), kept.rend(), made.rbegin()));
  EXPECT_TRUE(scoreOf(store, performance));
  EXPECT_HAS(failureOf([&] { replayed(store, performance); }), "retention has removed");
}

TEST_F(Log, RetentionByAgeTakesRecordingsToo) {
  perform(ticking, 1);
  const std::string id = store.find("last").id;
  folder.write("colla-state/recordings/" + id + "-000000000.flac", "sound");
  tidyFully(store, {.days = 2}, log::wallTime() + 86400);
  EXPECT_EQ(store.recordings(id).size(), 1U);
  EXPECT_EQ(listed(store).size(), 1U);
  tidyFully(store, {.days = 2}, log::wallTime() + 3 * 86400);
  EXPECT_EQ(store.recordings(id).size(), 0U);
  EXPECT_EQ(count("count(*) FROM items"), 0);
  EXPECT_EQ(count("count(*) FROM performances"), 0);
}

class Outbox : public Log {
 protected:
  std::vector<Parcel> unsent() { return store.unsent("hub", store.attach("hub"), 1 << 30); }
  log::Receipt send(const std::vector<Parcel>& parcels) {
    std::vector<std::string_view> bytes;
    bytes.reserve(parcels.size());
    for (const Parcel& parcel : parcels) bytes.push_back(parcel.bytes);
    return hub.receive(bytes);
  }

  Scratch hubFolder;
  Store hub{hubFolder.path(), Store::Mode::archive};
};

TEST_F(Outbox, AHubGetsTheSameLogInAnyOrderAndOnlyOnce) {
  store.attach("hub");
  // Its one record is larger than an item.
  perform("big \"" + std::string(1'100'000, 'x') + "\"\n" + ticking, 2, 2, "north");
  std::vector<Parcel> parcels = unsent();
  for (const Parcel& parcel : parcels) EXPECT_LT(parcel.bytes.size(), 600'000U);
  std::swap(parcels[2], parcels.back());
  const Parcel late = parcels.back();
  parcels.pop_back();
  std::shuffle(parcels.begin(), parcels.end(), std::mt19937(1));

  EXPECT_EQ(send(parcels).stored, parcels.size());
  ASSERT_EQ(hub.gaps().size(), 1U);
  EXPECT_EQ(hub.gaps()[0].server, "north");
  EXPECT_EQ(hub.gaps()[0].first, late.seq);
  EXPECT_EQ(hub.gaps()[0].last, late.seq);
  EXPECT_EQ(send({late}).stored, 1U);
  EXPECT_TRUE(hub.gaps().empty());
  EXPECT_EQ(send(parcels).duplicates, parcels.size());
  tidyFully(hub);

  ASSERT_EQ(listed(hub).size(), 2U);
  for (const Performance& ours : listed(store)) {
    const Performance theirs = hub.find(ours.id);
    EXPECT_EQ(log::pack<log::Progress>(theirs), log::pack<log::Progress>(ours));
    EXPECT_TRUE(exported(hub, ours.id) == exported(store, ours.id));
    EXPECT_TRUE(replayed(hub, theirs).lines == exported(store, ours.id));
  }

  hub.remove(hub.find("last").id);
  tidyFully(hub);
  EXPECT_EQ(send(parcels).stored, 0U);
  EXPECT_EQ(listed(hub).size(), 1U);
}

TEST_F(Outbox, NothingIsRemovedBeforeItIsAcknowledged) {
  store.attach("hub");
  perform(ticking, 2);
  const Performance first = listed(store)[0];
  EXPECT_FALSE(store.remove(first.id));
  EXPECT_EQ(listed(store).size(), 1U);
  const double later = log::wallTime() + 2 * 86400;
  EXPECT_TRUE(tidyFully(store, {.days = 1}, later).heldBack);

  send(unsent());
  EXPECT_EQ(exported(hub, first.id).size(), first.records);
  store.acknowledge("hub", store.lastPosition());
  EXPECT_TRUE(unsent().empty());
  EXPECT_FALSE(tidyFully(store, {.days = 1}, later).heldBack);
  EXPECT_EQ(count("count(*) FROM items"), 0);
}

TEST_F(Outbox, WhatWentBeforeThereWasAHubIsNoGap) {
  perform(ticking, 3);
  store.remove(listed(store)[1].id);
  tidyFully(store);
  send(unsent());
  EXPECT_EQ(listed(hub).size(), 2U);
  EXPECT_TRUE(hub.gaps().empty());
  EXPECT_EQ(store.detachAll(), 1U);
  EXPECT_TRUE(store.remove(store.find("last").id));
}

TEST_F(Outbox, AHubPassesOverJunk) {
  perform(ticking, 1);
  std::vector<Parcel> parcels = unsent();
  const Parcel whole = parcels.back();
  parcels.clear();
  for (std::size_t length = 0; length < whole.bytes.size(); ++length) {
    parcels.push_back({.bytes = whole.bytes.substr(0, length)});
  }
  EXPECT_EQ(send(parcels).unreadable, parcels.size());
  EXPECT_EQ(hub.lastPosition(), 0);
}

// The fixture is a dump of what the first release wrote. It never changes.
TEST(Versions, ALogOfVersion1StillReadsAndReplays) {
  const Scratch folder;
  folder.write("colla-state/log.lock", "");
  Database(log::logFile(folder.path()), true)
      .script(server::readOrThrow(COLLA_SOURCE_DIR "/tests/log/version-1.sql"));
  Store store(folder.path(), Store::Mode::existing);
  const std::vector<Performance> all = listed(store);
  ASSERT_EQ(all.size(), 2U);
  EXPECT_EQ(all[0].scoreName, "piece.asco");
  EXPECT_EQ(all[0].seed, 7U);
  EXPECT_EQ(all[0].state, log::Progress::State::ended);
  EXPECT_EQ(all[1].state, log::Progress::State::interrupted);
  EXPECT_HAS(exported(store, all[0].id).at(2),
             R"("to":"hello","args":["from a file",{"a":[1,2.5,null,true]},8])");
  for (const Performance& performance : all) {
    EXPECT_EQ(replayed(store, performance).lines, exported(store, performance.id));
  }
  Stage stage(folder.path());
  stage.play(1);
  stage.settle();
  EXPECT_EQ(listed(store).size(), 3U);
}

TEST_F(Log, MigratesWhollyOrNotAtAll) {
  perform(ticking, 1);
  Database database(log::logFile(folder.path()), false);
  std::vector<const char*> steps(log::migrations.begin(), log::migrations.end());
  steps.push_back("ALTER TABLE performances ADD COLUMN note TEXT; UPDATE performances SET note = score_name");
  steps.push_back("not SQL");
  EXPECT_HAS(failureOf([&] { database.migrate(steps); }), "syntax error");
  EXPECT_EQ(database.number("PRAGMA user_version"), std::ssize(log::migrations));
  EXPECT_HAS(failureOf([&] { count("note FROM performances"); }), "no such column");

  steps.pop_back();
  database.migrate(steps);
  database.migrate(steps);
  EXPECT_EQ(count("count(*) FROM performances WHERE note = 'piece.asco'"), 1);

  // To this program, that is now a newer one's log.
  const std::int64_t items = count("count(*) FROM items");
  Stage stage(folder.path());
  stage.play(1);
  stage.settle();
  EXPECT_HAS(stage.alarm("log"), "a newer Colla wrote this log");
  EXPECT_EQ(count("count(*) FROM items"), items);
}

TEST(Csv, TextIsNeverAFormulaAndNumbersStayNumbers) {
  const auto line = [](engine::Record::Body body) {
    std::string text;
    appendLine(text, {Seconds(3), Seconds(1.5), std::move(body)}, log::Format::csv);
    return text;
  };
  using engine::Datum;
  EXPECT_EQ(line(engine::record::Message{
                "=cmd", {{-1.5}, {std::int64_t{-2}}, {"-2"}, {}, {Datum::Tab{{-1.5}, {"a"}}}}}),
            "1.5,message,,,,,,'=cmd,,-1.5,-2,'-2,,\"[-1.5,\"\"a\"\"]\",,,,\r\n");
  EXPECT_EQ(line(engine::record::Event{3, {2.5}, Seconds(1.25), {63.5}, 0.5, {"@B"}}),
            "1.5,event,3,2.5,-0.25,63.5,0.5,,,'@B,,,,,,,,\r\n");
  EXPECT_EQ(line(engine::record::Error{"a.asco:1:2", "+1\nthen"}),
            "1.5,error,,,,,,a.asco:1:2,\"'+1\nthen\",,,,,,,,,\r\n");
  EXPECT_EQ(line(engine::record::Message{"a", Datum::Tab(10, Datum{true})}),
            "1.5,message,,,,,,a,,true,true,true,true,true,true,true,true,\"[true,true]\"\r\n");
  EXPECT_EQ(log::csvCell("  =1"), "'  =1");
  EXPECT_EQ(log::csvCell("\tx"), "\"'\tx\"");
  EXPECT_EQ(log::csvCell("a;=1"), "\"a;'=1\"");
  EXPECT_EQ(log::csvCell("a-b"), "a-b");
}

}  // namespace
}  // namespace colla::test
