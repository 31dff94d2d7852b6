#include "server/fleet/uplink/state_publisher.hpp"

#include <algorithm>
#include <cctype>
#include <functional>
#include <utility>

#include "colla/v1/api.pb.h"
#include "colla/v1/fleet.pb.h"
#include "server/codec/convert.hpp"
#include "server/fleet/nats/subjects.hpp"
#include "server/live/engine_service.hpp"
#include "server/support/console_messages.hpp"
#include "server/support/failure.hpp"
#include "server/support/limits.hpp"
#include "server/web/http/api_server.hpp"

namespace colla::server::fleet {
namespace {

// Changes that come closer than this go out together: the displays' delay against the broker's load.
constexpr Seconds spacing{0.02};

bool isHubIdentity(const std::string& text) {
  return !text.empty() && text.size() <= 64 &&
         std::all_of(text.begin(), text.end(), [](unsigned char byte) { return std::isalnum(byte) != 0; });
}

}  // namespace

StatePublisher::StatePublisher(web::ApiServer& api, EngineService& engine, Strand& loader,
                               const std::vector<Broker>& brokers, const std::string& name,
                               std::shared_ptr<LogUploader> uploader, const Link::Report& report)
    : broadcaster_(api.broadcaster()),
      network_(api.network()),
      engine_(engine),
      loader_(loader),
      name_(name),
      instance_(newIdentity()),
      uploader_(std::move(uploader)),
      interests_{{v1::TOPIC_STATUS, v1::TOPIC_POSITION, v1::TOPIC_DISPLAYS, v1::TOPIC_DESK}, {}},
      changed_(interests_),
      channel_(
          brokers,
          {{askSubject, std::bind_front(&StatePublisher::answer, this)},
           {subjectOf(askSubject, name), std::bind_front(&StatePublisher::answer, this)},
           {subjectOf(liveSubject, name), std::bind_front(&StatePublisher::hearNamesake, this)}},
          network_, [this] { sendWholeSoon(); }, report) {
  broadcaster_.join(*this, serverTime());
  sendSoon();
}

void StatePublisher::leave() {
  left_ = true;
  wholeDue_ = {};
  send();
  timer_.cancel();
  broadcaster_.leave(*this, serverTime());
}

void StatePublisher::deliver(int topic, bool /*coalesces*/, codec::Outgoing& update) {
  if (topic == v1::TOPIC_VARIABLES) {
    changed_.variables.insert(update.message().update().variable().name());
  } else {
    changed_.topics.insert(topic);
  }
  sendSoon();
}

void StatePublisher::sendSoon() {
  if (!left_ && !std::exchange(soon_, true)) timer_.at(sent_ + spacing, [this] { send(); });
}

void StatePublisher::sendWholeSoon() {
  wholeDue_ = {};
  sendSoon();
}

void StatePublisher::send() {
  const Seconds now = serverTime();
  const std::string subject = subjectOf(liveSubject, name_);
  soon_ = false;
  sent_ = now;
  // This message may take the place of one that is still waiting.
  const bool whole = now >= wholeDue_ || channel_.waiting(subject, 0);
  if (whole) wholeDue_ = now + heartbeat;
  timer_.at(wholeDue_, [this] { send(); });
  if (changed_.topics.contains(v1::TOPIC_DISPLAYS) && !left_) watchDisplayed();

  v1::Snapshot state;
  broadcaster_.fillSnapshot(state, whole ? interests_ : changed_, now);
  changed_ = {};
  v1::fleet::Live live;
  live.set_instance(instance_);
  live.set_time(now.count());
  live.set_whole(whole);
  live.set_leaving(left_);
  live.set_allocated_status(state.release_status());
  live.set_allocated_position(state.release_position());
  live.set_allocated_displays(state.release_displays());
  live.set_allocated_desk(state.release_desk());
  live.mutable_variables()->Swap(state.mutable_variables());
  if (whole) {
    v1::ServerHello hello;
    broadcaster_.fillHello(hello, now);
    live.set_version(hello.server_version());
    live.mutable_outbox()->set_log(uploaded_.log);
    live.mutable_outbox()->set_head(uploaded_.head);
    live.mutable_outbox()->set_acknowledged(uploaded_.acknowledged);
  }
  channel_.send(subject, 0, live.SerializeAsString());

  if (namesakeHeard_ && now - *namesakeHeard_ > silence) {
    namesakeHeard_.reset();
    engine_.alarm({"name", ""});
  }
}

void StatePublisher::watchDisplayed() {
  v1::Snapshot state;
  broadcaster_.fillSnapshot(state, {{v1::TOPIC_DISPLAYS}, {}}, serverTime());
  std::set<std::string> names;
  for (const v1::Display& display : state.displays().displays()) {
    for (const std::string& name : display.variables()) {
      if (names.size() < limits::watchedVariables) names.insert(web::withDollar(name));
    }
  }
  if (names == interests_.variables) return;
  try {
    broadcaster_.hold(names);
  } catch (const Failure& failure) {
    return console::warning(std::string("hubs do not get the displays' new variables: ") + failure.what());
  }
  broadcaster_.release(std::exchange(interests_.variables, names));
  std::erase_if(changed_.variables, [&names](const std::string& name) { return !names.contains(name); });

  // The values come back through the engine's strand, in step with the stream.
  const auto values = std::make_shared<std::map<std::string, engine::Datum>>();
  const auto seed = [this, values] {
    for (auto& value : *values) {
      if (!interests_.variables.contains(value.first)) continue;
      broadcaster_.seed(value.first, std::move(value.second));
      changed_.variables.insert(value.first);
    }
    sendSoon();
  };
  engine_.post(
      [values, names](const engine::Engine& engine, Seconds) {
        for (const std::string& name : names)
          (*values)[name] = engine.variable(name).value_or(engine::Datum{});
      },
      [this, seed] { network_.post(seed); });
}

void StatePublisher::answer(const Message& message, Seconds arrived) {
  v1::fleet::Ask ask;
  if (!ask.ParseFromString(message.bytes) || !isHubIdentity(ask.hub())) return countJunk();
  const std::string subject = subjectOf(subjectOf(replySubject, ask.hub()), name_);
  if (ask.has_state()) {
    sendWholeSoon();
  } else if (ask.has_score()) {
    sendScore(subject);
  } else if (ask.has_resend()) {
    uploader_->resend(ask.resend().log(), ask.resend().after());
  } else if (ask.body_case() == v1::fleet::Ask::kClock) {
    v1::fleet::Reply reply;
    reply.set_instance(instance_);
    reply.mutable_clock()->set_hub_time(ask.clock());
    reply.mutable_clock()->set_server_time((arrived + serverTime()).count() / 2);
    channel_.send(subject, v1::fleet::Reply::kClock, reply.SerializeAsString());
  }
}

void StatePublisher::sendScore(const std::string& subject) {
  struct Answer {
    std::shared_ptr<const engine::Score> score;
    SharedFiles files;
    v1::fleet::Reply reply;
  };
  const auto answer = std::make_shared<Answer>();
  answer->reply.set_instance(instance_);
  const auto addNotation = [this, answer, subject] {
    if (!answer->score->notation.empty()) {
      const engine::FileContent content = answer->files->notation(*answer->score);
      if (!content.bytes)
        console::warning("hubs get no notation: " + answer->score->notation + ": " + content.problem);
      answer->reply.mutable_loaded()->mutable_notation()->set_musicxml(
          codec::validText(content.bytes.value_or("")));
    }
    channel_.send(subject, v1::fleet::Reply::kLoaded, answer->reply.SerializeAsString());
  };
  // In step with the stream, so that the broadcaster has the score that the engine named.
  const auto addScore = [this, answer, addNotation] {
    broadcaster_.fillScore(*answer->reply.mutable_loaded()->mutable_score());
    loader_.post(addNotation);
  };
  engine_.post(
      [this, answer](const engine::Engine& engine, Seconds) {
        answer->score = engine.score();
        answer->files = engine_.files();
      },
      [this, addScore] { network_.post(addScore); });
}

void StatePublisher::hearNamesake(const Message& message, Seconds arrived) {
  v1::fleet::Live live;
  if (!live.ParseFromString(message.bytes) || live.instance().empty()) return countJunk();
  if (live.instance() == instance_ || live.leaving() || std::exchange(namesakeHeard_, arrived)) return;
  const std::string text = "another server is also called \"" + name_ +
                           "\"; hubs archive both, and show only the one that started first";
  console::warning(text);
  engine_.alarm({"name", text});
}

}  // namespace colla::server::fleet
