// A server's offer to resume after a crash, which it adds to the log's requests and topic.
#pragma once

#include <memory>
#include <string>

namespace colla::server {

class EngineService;
struct LogOptions;

namespace web {
class ApiServer;
}

}  // namespace colla::server

namespace colla::server::requests {

class ResumeOffer {
 public:
  // Before the API server opens.
  ResumeOffer(web::ApiServer& api, EngineService& engine, const std::string& dataFolder,
              const LogOptions& options);
  ~ResumeOffer();

  // Takes up the offer to resume, and waits for that. False if there is none, or it failed.
  bool resume();

  // After the services have stopped, and before the API server closes.
  void stop();

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace colla::server::requests
