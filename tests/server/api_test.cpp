#include <gtest/gtest.h>

#include "colla/v1/api.pb.h"
#include "server/codec/convert.hpp"
#include "server/codec/json.hpp"
#include "server/live/stream_writer.hpp"
#include "server/web/sessions/outbox.hpp"
#include "server/web/sessions/routes.hpp"
#include "server/web/sessions/session.hpp"
#include "server/web/sessions/topic_broadcaster.hpp"
#include "tests/server/scratch.hpp"

namespace colla::server::web {
namespace {

namespace record = engine::record;
using engine::Datum;
using engine::parseJson;
using engine::Seconds;
using test::failureOf;

v1::Request parse(const std::string& json) {
  v1::Request request;
  codec::decode(request, json, codec::Encoding::json);
  return request;
}

TEST(Json, ValuesArePlainAndKeepTheirTypes) {
  const std::string json =
      R"({"id":3,"setVariable":{"name":"$x","value":[1,1.0,"a",true,null,[],{"k":9007199254740993}]}})";
  const v1::Request request = parse(json);
  EXPECT_TRUE(request.set_variable().value().tab().items(0).has_integer());
  EXPECT_TRUE(request.set_variable().value().tab().items(1).has_real());
  EXPECT_EQ(codec::toJson(request), json);
}

TEST(Json, EnumsAreShortAndDefaultsAreWritten) {
  EXPECT_EQ(codec::toJson(parse(R"({"transport":{"action":"ACTION_START_FROM","beat":0}})")),
            R"({"id":0,"transport":{"action":"startFrom","beat":0.0}})");
  v1::Status status;
  status.set_transport(v1::TRANSPORT_STATE_PAUSED);
  status.set_hearing(v1::HEARING_NO_SIGNAL);
  EXPECT_HAS(codec::toJson(status), R"("transport":"paused")");
  EXPECT_HAS(codec::toJson(status), R"("hearing":"noSignal")");
}

TEST(Json, BytesAreBase64) {
  for (const std::string bytes : {"", "\xFF", "ab", "abc", "abcd"}) {
    v1::Request request;
    request.mutable_load_score()->set_data(bytes);
    EXPECT_EQ(parse(codec::toJson(request)).load_score().data(), bytes);
  }
  EXPECT_EQ(parse(R"({"load_score":{"data":"Tk9URQ"}})").load_score().data(), "NOTE");
}

TEST(Json, AnErrorNamesTheField) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"{", "not JSON"},
      {"[]", "Request must be an object"},
      {R"({"id":-1})", "Request.id must be a whole number"},
      {R"({"id":1e30})", "Request.id must be a whole number"},
      {R"({"start":{}})", "no field \"start\"; it has id, "},
      {R"({"transport":{"action":"go"}})", "Request.transport.action must be one of start, play"},
      {R"({"transport":{"label":"A","beat":1}})", "cannot have both"},
      {R"({"subscribe":{"topics":"trace"}})", "Request.subscribe.topics must be a list"},
      {R"({"loadScore":{"data":"!!"}})", "must be base64"},
      {R"({"setVariable":{"value":)" + std::string(40, '[') + std::string(40, ']') + "}}", "nested 30 deep"},
      {std::string(5000, '[') + std::string(5000, ']'), "nested"}};
  for (const auto& bad : cases) EXPECT_HAS(failureOf([&] { parse(bad.first); }), bad.second);
}

TEST(Convert, EveryTracedRecordComesBackTheSame) {
  const std::vector<Datum> args{parseJson(R"([1,2.0,{"a":[]}])"), Datum{Datum::Map{{{true}}, {{}}}}};
  const std::vector<engine::Record::Body> bodies{record::Event{3, {2.5}, Seconds(11.25), {63}, 0.5, {"B"}},
                                                 record::Missed{4, {3}},
                                                 record::Message{"lamp", args},
                                                 record::Error{"a:1:2", "bad", true},
                                                 record::Warning{"a:1:2", "odd"},
                                                 record::Info{"so"},
                                                 record::TransportChange{engine::Transport::paused},
                                                 record::ListenerSetting{"tune", args},
                                                 record::OscSend{"out", "desk", 9000, "/a", args},
                                                 record::OscListen{9001, true},
                                                 record::FileWrite{"a.txt", "text", true, "a:1:2"},
                                                 record::System{"true", true, "a:1:2"},
                                                 record::LoadScore{"b.asco", "b", "a:1:2"},
                                                 record::ScoreChange{"b.asco"},
                                                 record::Plot{"title", {{"y", {1, 2}, {3, 4}}}}};
  for (const engine::Record::Body& body : bodies) {
    const engine::Record original{Seconds(11.5), Seconds(10), body};
    v1::Record message;
    codec::fill(message, original);
    EXPECT_EQ(engine::toJson(codec::toRecord(message).value(), {}),
              engine::toJson(original, original.runStart));
  }
}

TEST(Convert, BadTextAndDeepValuesStayReadable) {
  Datum deep{std::string("caf\xE9")};
  for (int depth = 0; depth < 90; ++depth) deep = Datum{Datum::Map{{{"k"}}, {deep}}};
  v1::ServerMessage message;
  codec::fill(*message.mutable_snapshot()->add_trace(), {{}, {}, record::Message{"caf\xE9", {deep}}});
  ASSERT_TRUE(message.ParseFromString(message.SerializeAsString()));
  EXPECT_EQ(message.snapshot().trace(0).message().to(), "caf\xEF\xBF\xBD");
}

codec::Frame frame(const std::string& text) { return std::make_shared<std::string>(text); }

std::string drain(Outbox& outbox) {
  std::string all;
  while (const codec::SplitFrame next = outbox.take()) all += *(next.own ? next.own : next.shared) + " ";
  return all;
}

TEST(Outbox, KeepsTheLatestOfATopicInStreamOrder) {
  Outbox outbox(1000);
  outbox.addLatest(1, frame("p1"));
  outbox.addUpdate(frame("cue"));
  outbox.addLatest(2, frame("m1"));
  for (int i = 0; i < 1000; ++i) outbox.addLatest(1, frame("p2"));
  EXPECT_EQ(drain(outbox), "cue m1 p2 ");
  EXPECT_FALSE(outbox.overflowed());
}

TEST(Outbox, AnOverflowDropsUpdatesAndKeepsAnswers) {
  Outbox outbox(1000);
  outbox.addLatest(1, frame("p"));
  outbox.addAnswer({frame("answer")});
  for (int i = 0; i < 100; ++i) outbox.addUpdate(frame("cue"));
  outbox.addLatest(1, frame("p"));
  EXPECT_TRUE(outbox.overflowed());
  EXPECT_EQ(drain(outbox), "answer ");
  outbox.resynchronised();
  outbox.addUpdate(frame(std::string(5000, 'x')));
  EXPECT_EQ(outbox.take().size(), 5000U);
  outbox.addAnswer({frame(std::string(5000, 'x'))});
  EXPECT_TRUE(outbox.congested());
}

struct Listener : Subscriber {
  const Interests& interests() const override { return wanted; }
  void deliver(int /*topic*/, bool /*coalesces*/, codec::Outgoing& update) override {
    frames.push_back(update.frame(codec::Encoding::json));
  }

  Interests wanted;
  std::vector<codec::Frame> frames;
};

class Stream : public testing::Test {
 protected:
  void emit(engine::Record::Body body) {
    writer.add({Seconds(2), Seconds(1), std::move(body)});
    writer.flush();
  }

  std::string watching;
  TopicBroadcaster broadcaster{
      [this](const std::string& name, bool watched) { watching += (watched ? "+" : "-") + name; }};
  StreamWriter writer{[this](const Batch& batch) { broadcaster.read(*batch); }, 100};
};

TEST_F(Stream, UpdatesGoOnFromTheSnapshotAndAreEncodedOnce) {
  emit(record::Message{"early", {}});
  emit(record::Info{"between"});
  Listener first;
  Listener second;
  first.wanted = second.wanted = {{v1::TOPIC_MESSAGES}, {}};
  broadcaster.join(first, {});
  broadcaster.join(second, {});
  v1::Snapshot snapshot;
  broadcaster.fillSnapshot(snapshot, first.wanted, {});
  EXPECT_EQ(snapshot.seq(), 2U);
  EXPECT_EQ(snapshot.cursors(0).number(), 1U);

  emit(record::Message{"lamp", {{std::int64_t{1}}}});
  ASSERT_EQ(first.frames.size(), 1U);
  EXPECT_EQ(
      *first.frames[0],
      R"({"update":{"seq":3,"topic":"messages","number":2,"time":2.0,"message":{"to":"lamp","args":[1]}}})");
  EXPECT_EQ(first.frames, second.frames);
}

TEST_F(Stream, AVariableIsWatchedWhileAnyoneHoldsIt) {
  broadcaster.hold({"$x"});
  broadcaster.hold({"$x", "$y"});
  broadcaster.release({"$x", "$y"});
  EXPECT_EQ(watching, "+$x+$y-$y");
  emit(record::Variable{"$y", {1.0}});
  emit(record::Variable{"$x", {2.0}});
  v1::Snapshot snapshot;
  broadcaster.fillSnapshot(snapshot, {{}, {"$x"}}, {});
  EXPECT_EQ(snapshot.variables(0).value().real(), 2);
  EXPECT_EQ(snapshot.cursors(0).number(), 1U);
}

TEST_F(Stream, ACrowdThatJoinsIsAnnouncedOnce) {
  std::vector<Listener> crowd(1000);
  for (Listener& one : crowd) {
    one.wanted.topics = {v1::TOPIC_STATUS};
    broadcaster.join(one, {});
  }
  broadcaster.flush({});
  EXPECT_LT(crowd.front().frames.size(), 20U);
  ASSERT_EQ(crowd.back().frames.size(), 1U);
  EXPECT_HAS(*crowd.back().frames[0], R"("clients":1000)");
}

v1::ServerMessage unpack(const codec::SplitFrame& split, codec::Encoding encoding) {
  const std::string bytes = *split.own + (split.shared ? *split.shared : "");
  v1::ServerMessage message;
  if (encoding == codec::Encoding::json) codec::fromJson(message, parseJson(bytes));
  EXPECT_TRUE(encoding == codec::Encoding::json || message.ParseFromString(bytes));
  return message;
}

TEST_F(Stream, SnapshotsShareTheScoreAndCanLeaveItOut) {
  Strand network("test");
  const Routes routes;
  for (const codec::Encoding encoding : {codec::Encoding::json, codec::Encoding::binary}) {
    const auto session = std::make_shared<Session>(Context{routes, broadcaster, network}, encoding, "test");
    session->open([] {});
    session->take();
    const auto snapshot = [&](bool keepScore) {
      session->subscribe({{v1::TOPIC_SCORE, v1::TOPIC_STATUS}, {}}, keepScore);
      return session->takeSplitFrame();
    };
    const codec::SplitFrame first = snapshot(true);
    EXPECT_FALSE(unpack(snapshot(true), encoding).snapshot().has_score());
    EXPECT_EQ(snapshot(false).shared, first.shared);
    v1::Score score;
    broadcaster.fillScore(score);
    EXPECT_EQ(codec::toJson(unpack(first, encoding).snapshot().score()), codec::toJson(score));

    const auto next = std::make_shared<engine::Score>();
    next->name = std::string(300, 'n');
    broadcaster.read({{1, {}, next}});
    while (session->take()) continue;
    const v1::Snapshot later = unpack(snapshot(false), encoding).snapshot();
    EXPECT_EQ(later.score().revision(), score.revision() + 1);
    EXPECT_EQ(later.status().score_name(), next->name);
    session->close();
  }
}

TEST(Responses, LongOnesThatAreAlikeShareTheirBytes) {
  for (const codec::Encoding encoding : {codec::Encoding::json, codec::Encoding::binary}) {
    codec::ResponseEncoder encoder;
    v1::ServerMessage message;
    message.mutable_response()->mutable_variable()->set_name(std::string(100'000, 'x'));
    const codec::SplitFrame first = encoder.encode(message, encoding);
    message.mutable_response()->set_id(300);
    const codec::SplitFrame second = encoder.encode(message, encoding);
    EXPECT_EQ(first.shared, second.shared);
    EXPECT_EQ(unpack(first, encoding).response().id(), 0U);
    EXPECT_EQ(codec::toJson(unpack(second, encoding)), codec::toJson(message));
  }
}

TEST(StreamWriter, BoundsItsBacklogAndSaysWhatItDropped) {
  std::vector<Batch> unread;
  StreamWriter writer([&](const Batch& batch) { unread.push_back(batch); }, 10);
  for (int i = 0; i < 100; ++i) {
    writer.add({{}, {}, record::Message{"m", {}}});
    writer.add({{}, {}, record::Variable{"$x", {std::int64_t{i}}}});
    writer.flush();
  }
  EXPECT_EQ(unread.size(), 5U);
  unread.clear();
  writer.flush();
  ASSERT_EQ(unread.at(0)->size(), 2U);
  const auto line = [&](int index) {
    return engine::toJson(std::get<engine::Record>(unread[0]->at(index).body), {});
  };
  EXPECT_HAS(line(0), "clients missed 95");
  EXPECT_HAS(line(1), R"("value":99)");
  EXPECT_EQ(unread[0]->at(0).seq, 11U);
}

TEST(StreamWriter, KeepsTheLastSettingsThatTheListenerObeyedWhileItDrops) {
  std::vector<Batch> unread;
  StreamWriter writer([&](const Batch& batch) { unread.push_back(batch); }, 10);
  for (int i = 0; i < 10; ++i) writer.add({{}, {}, record::Message{"m", {}}});
  for (const double hertz : {430.0, 415.0, 9000.0})
    writer.add({{}, {}, record::ListenerSetting{"tune", {{hertz}}}});
  writer.add({{}, {}, record::ListenerSetting{"tunelock", {{true}}}});
  writer.flush();
  unread.clear();
  writer.flush();

  std::vector<std::pair<std::string, double>> kept;
  for (const Entry& entry : *unread.at(0)) {
    if (const auto* setting =
            std::get_if<record::ListenerSetting>(&std::get<engine::Record>(entry.body).body))
      kept.emplace_back(setting->name, setting->args.at(0).number().value_or(-1));
  }
  EXPECT_EQ(kept, (decltype(kept){{"tune", 415}, {"tunelock", 1}}));
}

}  // namespace
}  // namespace colla::server::web
