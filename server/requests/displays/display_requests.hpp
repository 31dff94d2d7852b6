// The request that assigns a display, and the displays' topic. It lives on the network's strand.
#pragma once

#include <string>
#include <vector>

#include "server/requests/displays/displays.hpp"
#include "server/requests/saved_setting.hpp"
#include "server/web/http/api_server.hpp"

namespace colla::server::requests {

class DisplayRequests {
 public:
  // Before the API server opens. The assignments are saved on `disk`.
  DisplayRequests(web::ApiServer& api, Strand& disk, const std::string& dataFolder, ReportRecord report);

  // Each batch of the stream, for the score's `display` messages.
  void read(const std::vector<Entry>& entries);

 private:
  void publish();

  web::TopicBroadcaster& broadcaster_;
  const ReportRecord report_;
  const SavedSetting<v1::Displays> saved_;
  Displays displays_;
  std::string lastProblem_;
};

}  // namespace colla::server::requests
