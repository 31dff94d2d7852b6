// The parts of the fleet that need no broker. tests/e2e/fleet_test.cpp has the rest.
#include <gtest/gtest.h>

#include <random>

#include "colla/v1/api.pb.h"
#include "server/fleet/hub/server_mirror.hpp"
#include "server/fleet/nats/fragments.hpp"
#include "server/fleet/nats/subjects.hpp"
#include "tests/server/scratch.hpp"

namespace colla::test {
namespace {

using namespace server::fleet;
using engine::Seconds;

TEST(BufferedSocket, AnyNameIsOneLiteralToken) {
  for (const std::string name : {"hall-1", "a.b", "*", ">", "two words", "100%41", "Große Bühne"}) {
    checkName(name);
    const std::string subject = subjectOf("stem", name);
    EXPECT_EQ(subject.find_first_of(".*> ", 5), std::string::npos) << subject;
    EXPECT_EQ(nameIn(subject), name);
  }
  EXPECT_EQ(subjectOf(liveSubject, "Hall 2.*"), "colla.v1.live.Hall%202%2E%2A");
  for (const std::string& name :
       {std::string(), std::string("a\nb"), std::string("\xff"), std::string(101, 'a')})
    EXPECT_HAS(failureOf([&] { checkName(name); }), "a server's name is");
  for (const char* subject : {"stem.%41", "stem.%0A", "stem.%FF", "stem.%", "stem."})
    EXPECT_EQ(nameIn(subject), std::nullopt) << subject;
}

std::vector<Message> fragments(const std::string& bytes, std::size_t payload, std::uint64_t sequence = 1) {
  std::vector<Message> made;
  split(bytes, payload, [&](std::string_view one) { made.push_back({"s", std::string(one), sequence++}); });
  return made;
}

TEST(BufferedSocket, FragmentsFitAndComeTogetherAmongOthers) {
  std::mt19937 random(1);
  Assembler assembler;
  for (int round = 0; round < 200; ++round) {
    std::string bytes(round == 0 ? 0 : random() % 3000, '\0');
    for (char& byte : bytes) byte = random();
    const std::size_t payload = 33 + random() % 500;
    std::optional<std::string> whole;
    for (const Message& fragment : fragments(bytes, payload)) {
      ASSERT_LE(fragment.bytes.size(), payload);
      ASSERT_FALSE(whole);
      ASSERT_EQ(assembler.add(fragments("other", 100)[0], {}), "other");
      whole = assembler.add(fragment, {});
    }
    ASSERT_EQ(whole, bytes);
  }
  EXPECT_FALSE(assembler.unfinishedSince());
}

TEST(BufferedSocket, AMessageWithAHoleNeverComesOut) {
  const std::vector<Message> parts = fragments(std::string(200, 'x'), 100, 7);
  ASSERT_EQ(parts.size(), 3u);
  Assembler assembler;
  for (const int index : {0, 2, 1, 2, 0}) EXPECT_FALSE(assembler.add(parts[index], Seconds{1}));
  EXPECT_EQ(assembler.unfinishedSince(), 7u);
  assembler.expire(Seconds{100});
  EXPECT_FALSE(assembler.unfinishedSince());
  for (const char* junk : {"", "junk", "\xff\xff"}) EXPECT_FALSE(assembler.add({"s", junk}, {}));
}

TEST(Brokers, ReadsAddressesAndTheirCredentials) {
  const auto brokers = readBrokers({"nats://anna:p%40ss%2C@one:1,tls://s3cret@[::1],three/"});
  ASSERT_EQ(brokers.size(), 3u);
  EXPECT_EQ(toText(brokers[0].address), "one:1");
  EXPECT_EQ(brokers[0].options.user, "anna");
  EXPECT_EQ(brokers[0].options.password, "p@ss,");
  EXPECT_FALSE(brokers[0].secure);
  EXPECT_EQ(toText(brokers[1].address), "[::1]:4222");
  EXPECT_EQ(brokers[1].options.token, "s3cret");
  EXPECT_TRUE(brokers[1].secure);
  EXPECT_EQ(brokers[2].options.token + brokers[2].options.password, "");
}

TEST(Brokers, RefusesBadSettingsWithoutRepeatingThem) {
  for (const char* url : {"", "nats://", "nats://a:s3cret@", "nats://a:s3cret@b:0", "http://s3cret@b", "a,",
                          "nats://a:s3cret", "nats://s3cret,x@b"}) {
    const std::string text = failureOf([&] { readBrokers({url}); });
    EXPECT_HAS(text, "--nats");
    EXPECT_EQ(text.find("s3cret"), std::string::npos) << text;
  }
  const Scratch folder;
  const std::string file = folder.write("file", "s3cret");
  EXPECT_HAS(failureOf([] { readBrokers({.url = "a", .user = "anna"}); }), "go together");
  EXPECT_HAS(failureOf([] { readBrokers({.url = "u:p@a", .token = "t"}); }), "one of");
  EXPECT_HAS(failureOf([&] { readBrokers({.url = "a", .credentialsFile = file}); }),
             "is not a NATS .creds file");
  EXPECT_HAS(failureOf([&] { readBrokers({.url = "a", .authorityFile = file}); }), file);
  EXPECT_HAS(failureOf([&] { readBrokers({.url = "a", .certificateFile = file}); }), "go together");
}

// The hub's clock is 100 s ahead of the server's, and a message takes 0.1 s.
class MirrorTest : public testing::Test {
 protected:
  static v1::fleet::Live live(const std::string& instance, double time) {
    v1::fleet::Live made;
    made.set_instance(instance);
    made.set_time(time);
    made.set_whole(true);
    made.mutable_status()->set_score_name(instance);
    made.mutable_status()->set_score_revision(1);
    made.mutable_status()->set_run_start(8);
    made.mutable_position()->set_time(10);
    made.mutable_position()->set_beat(4);
    made.mutable_position()->set_tempo(120);
    made.mutable_position()->set_moving(true);
    made.mutable_displays()->add_displays()->set_colour_time(9);
    made.mutable_outbox()->set_log("log");
    made.mutable_outbox()->set_head(time);
    return made;
  }

  void answerProbe(double asked, double answered, double arrived) {
    v1::fleet::Reply reply;
    reply.set_instance("a");
    reply.mutable_clock()->set_hub_time(asked);
    reply.mutable_clock()->set_server_time(answered);
    mirror.hear(reply, Seconds{arrived});
  }

  void giveScore(const std::string& instance) {
    v1::fleet::Reply reply;
    reply.set_instance(instance);
    v1::Score& score = *reply.mutable_loaded()->mutable_score();
    score.set_name(instance);
    score.set_revision(1);
    for (int index = 0; index < 4; ++index) {
      v1::Bar& bar = *score.add_bars();
      bar.set_name(std::to_string(index + 1));
      bar.set_beat(4 * index);
    }
    score.add_events()->add_labels("intro");
    mirror.hear(reply, Seconds{111});
  }

  v1::Snapshot seen() {
    v1::Snapshot snapshot;
    mirror.broadcaster().fillSnapshot(
        snapshot, {{v1::TOPIC_STATUS, v1::TOPIC_SCORE, v1::TOPIC_POSITION, v1::TOPIC_DISPLAYS}, {}}, {});
    return snapshot;
  }

  v1::Overview::Server described(double now) const {
    v1::Overview::Server one;
    mirror.describe(one, Seconds{now});
    return one;
  }

  int scoresAsked = 0;
  ServerMirror mirror{
      "hall", [this](const v1::fleet::Ask& ask) { scoresAsked += ask.has_score() ? 1 : 0; }, {}};
};

TEST_F(MirrorTest, MapsTimesByTheQuickestProbe) {
  mirror.hear(live("a", 10), Seconds{110.1});
  EXPECT_NEAR(seen().position().time(), 110.1, 1e-9);
  answerProbe(110.1, 10.2, 110.3);
  answerProbe(110.3, 10.4, 111.9);
  EXPECT_NEAR(seen().position().time(), 110, 1e-9);
  EXPECT_NEAR(seen().status().run_start(), 108, 1e-9);
  EXPECT_NEAR(seen().displays().displays(0).colour_time(), 109, 1e-9);
  giveScore("a");
  EXPECT_NEAR(described(112).beat(), 8, 1e-9);
  EXPECT_EQ(described(112).bar(), "3");
  EXPECT_EQ(described(112).label(), "intro");
}

TEST_F(MirrorTest, ASilentServerStandsStillAndSaysSo) {
  EXPECT_HAS(seen().status().alarms(0).text(), "no server called \"hall\"");
  mirror.hear(live("a", 10), Seconds{110});
  mirror.tick(Seconds{113});
  EXPECT_EQ(seen().status().alarms_size(), 0);
  mirror.tick(Seconds{115});
  EXPECT_EQ(seen().status().alarms(0).key(), "silent");
  EXPECT_FALSE(seen().position().moving());
  EXPECT_EQ(described(200).beat(), 14);
  EXPECT_EQ(described(200).last_seen(), 110);
  mirror.hear(live("a", 100), Seconds{200});
  EXPECT_EQ(seen().status().alarms_size(), 0);
  EXPECT_TRUE(seen().position().moving());
}

TEST_F(MirrorTest, AsksAgainForALostScoreAndRenumbersARestartedServers) {
  mirror.hear(live("a", 10), Seconds{110});
  mirror.tick(Seconds{111});
  EXPECT_EQ(scoresAsked, 1);
  mirror.tick(Seconds{113.5});
  EXPECT_EQ(scoresAsked, 2);
  giveScore("a");
  mirror.tick(Seconds{120});
  mirror.hear(live("b", 1), Seconds{121});
  EXPECT_EQ(scoresAsked, 3);
  giveScore("a");
  giveScore("b");
  EXPECT_EQ(seen().score().name(), "b");
  EXPECT_EQ(seen().score().revision(), 2u);
  EXPECT_EQ(seen().status().score_revision(), 2u);
  EXPECT_EQ(mirror.notation().score_revision(), 2u);
}

TEST_F(MirrorTest, FollowsTheElderOfTwoNamesakes) {
  mirror.hear(live("young", 2), Seconds{110});
  mirror.hear(live("old", 10), Seconds{110});
  mirror.hear(live("young", 3), Seconds{111});
  EXPECT_EQ(seen().status().score_name(), "old");
}

TEST_F(MirrorTest, TellsHowFarTheArchiveLags) {
  for (const int time : {10, 11, 12}) mirror.hear(live("a", time), Seconds(100 + time));
  mirror.archived("log", 10);
  EXPECT_EQ(described(113).archive_backlog(), 2u);
  EXPECT_EQ(described(113).archive_lag(), 2);
  mirror.archived("log", 13);
  EXPECT_EQ(described(113).archive_backlog(), 0u);
  EXPECT_EQ(described(113).archive_lag(), 0);
}

}  // namespace
}  // namespace colla::test
