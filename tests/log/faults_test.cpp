// The writer against disks that fail, and the recording of sound.
#include <sys/resource.h>

#include <cmath>
#include <future>

#include "server/io/media/audio_file.hpp"
#include "server/log/store/database.hpp"
#include "tests/log/stage.hpp"

namespace colla::test {
namespace {

// While it lasts, no file of this process can grow past that size.
class SmallDisk {
 public:
  explicit SmallDisk(rlim_t bytes) {
    getrlimit(RLIMIT_FSIZE, &before_);
    const rlimit limit{bytes, before_.rlim_max};
    setrlimit(RLIMIT_FSIZE, &limit);
  }
  ~SmallDisk() { setrlimit(RLIMIT_FSIZE, &before_); }
  SmallDisk(const SmallDisk&) = delete;
  SmallDisk& operator=(const SmallDisk&) = delete;

 private:
  rlimit before_{};
};

// Ten messages of that size a second.
std::string talking(std::size_t bytes) {
  return "loop 0.1 { tick $NOW \"" + std::string(bytes, 'x') + "\" }\n";
}

void begin(Stage& stage, const std::string& score) {
  stage.load(score);
  stage.wait(1);
  stage.command("play");
  stage.settle();
}

TEST(Faults, ADiskThatRecoversGetsAllThatWaited) {
  const Scratch folder;
  Stage stage(folder.path());
  begin(stage, talking(1000));
  std::string alarm;
  {
    const SmallDisk full(200'000);
    stage.wait(100);
    stage.settle();
    alarm = stage.alarm("log");
  }
  EXPECT_HAS(alarm, "performances are not being logged");
  stage.command("stop");
  stage.settle();
  EXPECT_EQ(stage.alarm("log"), "");
  Store store(folder.path(), Store::Mode::existing);
  EXPECT_EQ(store.find("last").lost, 0U);
  EXPECT_TRUE(exported(store, store.find("last").id) == stage.traces.at(1));
}

TEST(Faults, ALongOutageLosesRecordsSaysSoAndStillReplays) {
  const Scratch folder;
  Stage stage(folder.path());
  begin(stage, talking(200'000));
  {
    const SmallDisk full(500'000);
    stage.wait(20);
    stage.settle();
  }
  EXPECT_HAS(stage.alarm("log-loss"), "leaving records out");
  stage.command("stop");
  stage.settle();
  Store store(folder.path(), Store::Mode::existing);
  const Performance performance = store.find("last");
  EXPECT_GT(performance.lost, 0U);
  EXPECT_EQ(performance.records - 1 + performance.lost, stage.traces.at(1).size());
  EXPECT_EQ(performance.state, log::Progress::State::ended);
  log::RecordReader reader(store, performance.id);
  reader.seek(19.95);
  EXPECT_HAS(toJson(reader.nextKnown().value(), {}),
             "the log lost " + std::to_string(performance.lost) + " records");
  std::size_t again = 0;
  replay(store, performance, {}, [&again](const engine::Record&) { ++again; });
  EXPECT_EQ(again, stage.traces.at(1).size());
}

TEST(Faults, AWriterThatHangsHoldsUpNoRecord) {
  const Scratch folder;
  std::promise<void> hung;
  std::promise<void> freed;
  bool first = true;
  Stage stage(folder.path());
  stage.log.onListChange([&] {
    if (!std::exchange(first, false)) return;
    hung.set_value();
    freed.get_future().wait();
  });
  stage.wait(1);
  stage.command("play");
  hung.get_future().wait();
  const engine::Record large{Seconds(1), Seconds(1), engine::record::Info{std::string(1 << 20, 'x')}};
  for (int i = 0; i < 120; ++i) {
    stage.log.add(engine::Record(large), false);
    stage.log.flush();
  }
  stage.command("stop");
  freed.set_value();
  stage.settle();
  EXPECT_HAS(stage.alarm("log-loss"), "cannot keep up");
  const Performance performance = Store(folder.path(), Store::Mode::existing).find("last");
  EXPECT_EQ(performance.lost, 24U);
  EXPECT_EQ(performance.state, log::Progress::State::ended);
}

TEST(Faults, ADamagedLogIsSetAside) {
  const Scratch folder;
  const std::string junk(5000, 'j');
  folder.write("colla-state/log.sqlite", junk);
  EXPECT_HAS(failureOf([&] { Store(folder.path(), Store::Mode::existing); }),
             "log.sqlite: file is not a database");
  Stage stage(folder.path());
  stage.play(1);
  stage.settle();
  EXPECT_HAS(stage.alarm("log-damaged"), "log-damaged-1.sqlite");
  EXPECT_EQ(folder.read("colla-state/log-damaged-1.sqlite"), junk);
  Store store(folder.path(), Store::Mode::existing);
  EXPECT_EQ(listed(store).size(), 1U);
  std::filesystem::remove(folder.path("colla-state/log-damaged-1.sqlite"));
  stage.settle();
  EXPECT_EQ(stage.alarm("log-damaged"), "");
}

TEST(Faults, AWipedFolderGetsTheRestOfTheRun) {
  const Scratch folder;
  Stage stage(folder.path("data"));
  begin(stage, talking(1));
  std::filesystem::rename(folder.path("data"), folder.path("gone"));
  stage.wait(1);
  stage.settle();
  Store store(folder.path("data"), Store::Mode::existing);
  EXPECT_EQ(store.find("last").state, log::Progress::State::running);
  EXPECT_EQ(exported(store, store.find("last").id).size(), 10U);
}

TEST(Faults, TwoServersShareAFolder) {
  const Scratch folder;
  Stage first(folder.path());
  Stage second(folder.path());
  begin(first, talking(1));
  begin(second, talking(2));
  for (int turn = 0; turn < 5; ++turn) {
    first.wait(1);
    second.wait(1);
    first.settle();
  }
  second.command("stop");
  second.log.stop();
  Store store(folder.path(), Store::Mode::existing);
  store.recover();
  const std::vector<Performance> all = listed(store);
  ASSERT_EQ(all.size(), 2U);
  EXPECT_EQ(all[0].state, log::Progress::State::running);
  EXPECT_EQ(exported(store, all[0].id), first.traces.at(1));
  EXPECT_EQ(exported(store, all[1].id), second.traces.at(1));
  EXPECT_EQ(first.alarm("log") + second.alarm("log"), "");
}

std::vector<float> samplesOf(const std::filesystem::path& path) {
  media::AudioFile file(path.string());
  std::vector<float> samples(100'000);
  samples.resize(file.read(samples));
  return samples;
}

TEST(Recording, KeepsTheRunsTimeThroughGapsAndChangesOfRate) {
  const Scratch folder;
  Stage stage(folder.path(), {.recordAudio = true});
  std::vector<float> block(4000, 0.5F);
  block[1] = NAN;
  block[2] = -7;
  stage.log.hear(Seconds(0), block, 8000);
  begin(stage, "NOTE C4 1\n");
  stage.log.hear(Seconds(0.75), block, 8000);
  stage.log.hear(Seconds(2), block, 8000);
  stage.log.hear(Seconds(2.5), block, 16000);
  stage.command("stop");
  stage.log.hear(Seconds(2.75), block, 16000);
  stage.log.stop();

  Store store(folder.path(), Store::Mode::existing);
  const std::string id = store.find("last").id;
  const std::vector<std::filesystem::path> files = store.recordings(id);
  ASSERT_EQ(files.size(), 2U);
  EXPECT_EQ(files[0].filename(), id + "-000000000.flac");
  EXPECT_EQ(files[1].filename(), id + "-000001500.flac");
  const std::vector<float> samples = samplesOf(files[0]);
  ASSERT_EQ(samples.size(), 12000U);
  EXPECT_NEAR(samples[1999], 0.5, 1e-6);
  EXPECT_EQ(samples[2000], 0);
  EXPECT_NEAR(samples[8000], 0.5, 1e-6);
  EXPECT_EQ(samples[8001], 0);
  EXPECT_NEAR(samples[8002], -1, 1e-6);
  EXPECT_EQ(samplesOf(files[1]).size(), 4000U);
  store.remove(id);
  EXPECT_TRUE(store.recordings(id).empty());
}

TEST(Recording, AFolderThatCannotBeWrittenRaisesAnAlarm) {
  const Scratch folder;
  folder.write("colla-state/recordings", "a file in the way");
  Stage stage(folder.path(), {.recordAudio = true});
  begin(stage, "NOTE C4 1\n");
  stage.log.hear(Seconds(1), std::vector<float>(100), 8000);
  while (stage.alarm("recording").empty()) std::this_thread::sleep_for(std::chrono::milliseconds(1));
  EXPECT_HAS(stage.alarm("recording"), "not a directory");
  EXPECT_EQ(stage.alarm("log"), "");
}

}  // namespace
}  // namespace colla::test
