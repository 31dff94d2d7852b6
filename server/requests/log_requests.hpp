// The requests on the log and TOPIC_LOG, served from a data folder on a thread of their own: for a server
// and a hub alike.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "server/log/store/store.hpp"
#include "server/support/strand.hpp"

namespace colla::v1 {
class LogState;
class PerformanceSummary;
}  // namespace colla::v1

namespace colla::server::web {
class ApiServer;
}

namespace colla::server::requests {

void fill(v1::PerformanceSummary& out, const log::Performance& performance);

class LogRequests {
 public:
  // What a server adds. Both are called on this class's strand.
  struct Hooks {
    Task beforeReading;
    // `store` is null while there is no log to read.
    std::function<void(v1::LogState& state, log::Store* store)> describe;
  };

  // Before the API server opens. It refuses resume_performance, until another handler takes that request.
  LogRequests(web::ApiServer& api, std::string dataFolder, Hooks hooks = {});
  ~LogRequests();
  // Before the API server closes.
  void stop();

  // From any thread: the list may have changed. Without this call, clients learn so within two seconds.
  void refresh();

  Strand& strand() { return strand_; }
  // On the strand: runs `work` with the log, or with null if there is none. Throws Failure.
  void withStore(const std::function<void(log::Store*)>& work);

 private:
  void publish();

  web::ApiServer& api_;
  std::string dataFolder_;
  Hooks hooks_;
  Strand strand_{"colla-log-read"};
  Timer timer_{strand_};
  std::optional<log::Store> store_;
};

}  // namespace colla::server::requests
