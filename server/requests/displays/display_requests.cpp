#include "server/requests/displays/display_requests.hpp"

#include "server/support/data_folder.hpp"

namespace colla::server::requests {

DisplayRequests::DisplayRequests(web::ApiServer& api, Strand& disk, const std::string& dataFolder,
                                 ReportRecord report)
    : broadcaster_(api.broadcaster()),
      report_(std::move(report)),
      saved_(stateFolder(dataFolder) / "displays.json", disk, report_) {
  saved_.recall([this](const v1::Displays& assignments) {
    for (const v1::Display& display : assignments.displays()) displays_.assign(display);
  });
  api.routes().guard([this](const web::Call& call) {
    if (!call.request.has_hello()) return;
    displays_.open(call.request.hello().display());
    publish();
  });
  api.routes().add(v1::Request::kAssignDisplay, [this](const web::CallPtr& call) {
    displays_.assign(call->request.assign_display());
    publish();
    saved_.save(call, displays_.assignments());
  });
  api.network().post([this] { publish(); });
}

void DisplayRequests::read(const std::vector<Entry>& entries) {
  for (const Entry& entry : entries) {
    try {
      if (const auto* record = std::get_if<engine::Record>(&entry.body)) displays_.take(*record);
    } catch (const Failure& failure) {
      // A loop would otherwise repeat it.
      if (std::exchange(lastProblem_, failure.what()) != failure.what())
        report_(engine::record::Warning{"", "display: " + lastProblem_});
    }
  }
  publish();
}

void DisplayRequests::publish() {
  if (displays_.takeChange()) broadcaster_.publishState(v1::TOPIC_DISPLAYS, displays_.state(), serverTime());
}

}  // namespace colla::server::requests
