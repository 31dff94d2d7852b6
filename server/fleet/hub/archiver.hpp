// Reads the broker's stream into a hub's archive, and finds what the stream can no longer give.
//
// The archive stores each item once, however often it comes. So the cursors here may lag, or be lost,
// at no cost but reading again.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "server/fleet/nats/link.hpp"
#include "server/log/store/store.hpp"

namespace colla::v1::fleet {
class LogBatch;
}

namespace colla::server::fleet {

// A server's name, and the identity of a log that it has had.
using Origin = std::pair<std::string, std::string>;
using Positions = std::map<Origin, std::uint64_t>;

class Archiver : public Link::Job {
 public:
  // On the link's home strand.
  struct Events {
    // The archive has all of each of these logs up to that position.
    std::function<void(const Positions&)> archived;
    std::function<void(const Origin&, std::uint64_t after)> missing;
  };

  // Opens the archive. Throws Failure.
  Archiver(std::string dataFolder, const Retention& retention, Events events);
  // Until the link starts.
  const Positions& archived() const { return through_; }

  // From any thread: a server says that the broker has acknowledged its log up to there.
  void expect(const Origin& origin, std::uint64_t acknowledged);

  void run(Connection& connection, Link::Control& control) override;
  void idle(Link::Control& control) override;

 private:
  using Batches = std::vector<std::pair<Origin, v1::fleet::LogBatch>>;
  // What the servers claimed while the stream ended at `last`. Once that has been read, a claim that the
  // archive does not meet is a loss.
  struct Audit {
    Positions claims;
    std::uint64_t last = 0;
  };
  struct Asked {
    std::uint64_t after = 0;
    Seconds wait{};
    Seconds next{};
  };

  void open();
  // Throws LocalFault.
  void withStore(const std::function<void(log::Store&)>& work);
  void store(const Batches& batches, Link::Control& control);
  void settle(const Audit& audit, Link::Control& control);
  void loadCursors();
  void keepHouse();

  const std::string dataFolder_;
  const Retention retention_;
  const Events events_;
  std::optional<log::Store> store_;
  std::string identity_;  // of the archive
  std::int64_t streamCreated_ = 0;
  std::uint64_t streamRead_ = 0;  // all up to this sequence number is in the archive
  Positions through_;
  std::map<Origin, Asked> asked_;
  std::string saved_;

  std::mutex mutex_;
  Positions claims_;
};

}  // namespace colla::server::fleet
