// The only user of libnats. Every function throws Failure, whose text never holds a secret.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/time.hpp"
#include "server/fleet/options.hpp"
#include "server/support/endpoint.hpp"

namespace colla::server::fleet {

// One of the addresses in --nats, with the credentials that apply to it.
struct Broker {
  Endpoint address;
  bool secure = false;
  BrokerOptions options;  // without the URL
};

// Also checks the files. It looks nothing up and opens no socket.
std::vector<Broker> readBrokers(const BrokerOptions& options);

struct Message {
  std::string subject;
  std::string bytes;
  std::uint64_t sequence = 0;  // in its stream, if it comes from one
};

struct StreamSpec {
  const char* name;
  const char* subjects;
  engine::Seconds keep;
};

struct StreamState {
  std::int64_t created = 0;  // tells a stream from an earlier one of its name
  std::uint64_t first = 0;
  std::uint64_t last = 0;
};

// It never reconnects, so that whoever makes the next one knows that messages may have been lost.
// For one thread at a time.
class Connection {
 public:
  // A broker that stalls makes this wait for ever.
  explicit Connection(const Broker& broker);
  ~Connection();

  // Throws if the connection has ended, or if the broker has refused something.
  void check() const;
  // The most that a message should hold.
  std::size_t payloadBytes() const;

  void publish(const std::string& subject, std::string_view bytes);
  // Returns once the broker has seen all that was published and subscribed to.
  void flush();
  // `take` runs on a thread of its own until the connection is destroyed, and must not throw. Messages
  // that it is too slow for are dropped, and the connection's own never come.
  void listen(const std::string& subject, std::function<void(const Message&)> take);

  // Makes the stream if it is missing. One that exists keeps its settings.
  StreamState openStream(const StreamSpec& stream);
  // Returns once a stream has stored the message.
  void store(const std::string& subject, std::string_view bytes);
  // Once for each connection. `next` then gives the messages after that sequence number, in order.
  void read(const StreamSpec& stream, std::uint64_t after);
  std::optional<Message> next(engine::Seconds patience);
  // Whether the broker has sent all that there is to read.
  bool drained();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

// The last call of each thread that has used a Connection.
void releaseThread();

}  // namespace colla::server::fleet
