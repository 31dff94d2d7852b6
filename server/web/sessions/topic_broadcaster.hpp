// Turns the stream into updates for subscribers, and keeps the state that snapshots are made of.
// Both happen on the network's strand, which is why nothing falls between a snapshot and its updates.
#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "server/codec/frame.hpp"
#include "server/live/stream.hpp"
#include "server/web/access/pass.hpp"

namespace colla::server::web {

struct Interests {
  std::set<int> topics;             // of v1::Topic
  std::set<std::string> variables;  // each with its $
};

// "$x" for "x" or "$x".
std::string withDollar(const std::string& name);

// Throws Failure.
Interests readInterests(const v1::Subscribe& request);

struct ClientInfo {
  std::string address;
  access::Pass pass;
  std::string name;  // these two are from its hello
  std::string display;
  std::uint64_t id = 0;
  engine::Seconds since{};
};

class Subscriber {
 public:
  virtual ~Subscriber() = default;
  virtual const Interests& interests() const = 0;
  // Must not call the broadcaster.
  virtual void deliver(int topic, bool coalesces, codec::Outgoing& update) = 0;
  // False for a part of the program, which is not counted among the clients.
  virtual bool isClient() const { return true; }
  // Null for one that is not listed.
  virtual const ClientInfo* info() const { return nullptr; }
};

class TopicBroadcaster {
 public:
  // Told when a variable gains its first subscriber or loses its last.
  using Watch = std::function<void(const std::string& name, bool watched)>;

  struct Counters {
    std::uint64_t records = 0;
    std::uint64_t errors = 0;
    std::uint64_t requests = 0;
    std::uint64_t resyncs = 0;
  };

  explicit TopicBroadcaster(Watch watch);

  void read(const std::vector<Entry>& entries);
  // Replaces the state of a topic that is sent whole, such as a v1::Desk. An equal one is not sent.
  // The status, score, position and clients can be given so too, in place of the broadcaster's own.
  void publishState(int topic, const google::protobuf::Message& state, engine::Seconds now);
  // Sets a variable and sends its update, if it is held.
  void publishVariable(const std::string& name, engine::Datum value, engine::Seconds now);
  // Puts a warning about the network or the machine into the trace.
  void warn(std::string text, engine::Seconds now);
  // Whether any client is subscribed to it.
  bool wanted(int topic) const;

  void join(Subscriber& subscriber, engine::Seconds now);
  void leave(Subscriber& subscriber, engine::Seconds now);
  // The clients among them.
  std::size_t subscribers() const { return clients_; }
  // Says that a client's ClientInfo has changed.
  void clientsChanged(engine::Seconds now);
  // Among many clients, news of their coming and going waits for this, or each would be told of each.
  void flush(engine::Seconds now);

  // Each `hold` needs its `release`. Throws Failure, and holds none, when too many are held.
  void hold(const std::set<std::string>& variables);
  void release(const std::set<std::string>& variables);
  // Gives a held variable the value that it has at this point of the stream.
  void seed(const std::string& variable, engine::Datum value);

  void fillSnapshot(v1::Snapshot& out, const Interests& interests, engine::Seconds now,
                    bool withScore = true) const;
  // For withSharedScore.
  const codec::Frame& sharedScore(codec::Encoding encoding);
  codec::ResponseEncoder& responses() { return responses_; }
  void fillStatus(v1::Status& out) const;
  void fillScore(v1::Score& out) const;
  void fillHello(v1::ServerHello& out, engine::Seconds now) const;

  Counters& counters() { return counters_; }
  // In Prometheus's text format.
  std::string metrics() const;

 private:
  struct Watched {
    engine::Datum value;
    std::uint64_t number = 0;
    int holders = 0;
  };
  struct Raised {
    std::string text;
    engine::Seconds since{};
  };
  using Filler = std::function<void(v1::Update&)>;

  void take(const engine::Record& record);
  void take(const std::shared_ptr<const engine::Score>& score);
  void take(const InputSpec& input);
  void take(const follower::Reading& reading);
  void take(const Alarm& alarm);
  void trace(const engine::Record& record);
  void publishStatus();
  void fillClients(v1::Clients& out) const;
  // Copies what publishState was given for the topic, if anything.
  bool fillGiven(int topic, google::protobuf::Message& out) const;
  // `variable` is empty for the other topics. `filler` runs only if someone is subscribed.
  void publish(int topic, const std::string& variable, const Filler& filler);

  Watch watch_;
  std::string instance_;
  std::vector<Subscriber*> subscribers_;
  std::size_t clients_ = 0;
  std::size_t announcedClients_ = 0;
  bool clientsChanged_ = false;
  Counters counters_;
  std::array<codec::Frame, 2> sharedScores_;  // by encoding; made when first needed
  codec::ResponseEncoder responses_;

  std::uint64_t seq_ = 0;
  engine::Seconds time_{};
  std::map<int, std::uint64_t> numbers_;  // by topic
  engine::Transport transport_ = engine::Transport::stopped;
  engine::Seconds runStart_{};
  std::shared_ptr<const engine::Score> score_ = std::make_shared<engine::Score>();
  std::uint32_t revision_ = 0;
  InputSpec input_;
  follower::Reading reading_;
  engine::record::Position position_;
  engine::Seconds positionTime_{};
  std::map<std::string, Watched> variables_;
  std::deque<engine::Record> recent_;
  std::map<std::string, Raised> alarms_;
  std::map<int, std::shared_ptr<const google::protobuf::Message>> states_;  // by topic
};

}  // namespace colla::server::web
