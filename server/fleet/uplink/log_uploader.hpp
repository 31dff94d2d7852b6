// Moves a server's log into the broker's stream, from the last item that the broker acknowledged.
#pragma once

#include <cstdint>
#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <utility>

#include "server/fleet/nats/link.hpp"
#include "server/log/store/store.hpp"

namespace colla::server::fleet {

// Positions in a log.
struct Uploaded {
  std::string log;
  std::uint64_t head = 0;
  std::uint64_t acknowledged = 0;

  bool operator==(const Uploaded&) const = default;
};

class LogUploader : public Link::Job {
 public:
  // On the link's home strand.
  using Progress = std::function<void(const Uploaded&)>;

  LogUploader(std::string dataFolder, const std::string& name, Progress progress);

  // From any thread: sends that log again from a position, if it is this one.
  void resend(std::string log, std::uint64_t after);

  void run(Connection& connection, Link::Control& control) override;
  void idle(Link::Control& control) override;

 private:
  // Opens the log if need be. Throws LocalFault.
  void withStore(const std::function<void(log::Store&)>& work);
  // False when there was nothing to send.
  bool upload(Connection& connection);
  void save();
  void tell(Link::Control& control);

  const std::string dataFolder_;
  const std::string subject_;
  const Progress progress_;
  std::optional<log::Store> store_;
  Uploaded uploaded_;
  Uploaded told_;
  std::uint64_t furthest_ = 0;  // acknowledged; while it is resending, `shipped_` is behind this
  std::uint64_t saved_ = 0;

  std::mutex mutex_;
  std::optional<std::pair<std::string, std::uint64_t>> resend_;
};

}  // namespace colla::server::fleet
