// A file in the state folder that keeps an operator's choice across restarts. The choice holds whether or not
// the disk takes it, so each fault is only a warning.
#pragma once

#include <filesystem>
#include <functional>
#include <utility>

#include "server/codec/stored_settings.hpp"
#include "server/live/stream.hpp"
#include "server/requests/handler_helpers.hpp"
#include "server/support/console_messages.hpp"
#include "server/support/failure.hpp"

namespace colla::server::requests {

template <class Message>
class SavedSetting {
 public:
  SavedSetting(std::filesystem::path file, Strand& disk, ReportRecord report)
      : file_(std::move(file)), disk_(disk), report_(std::move(report)) {}

  // At start-up. `take` gets what was saved, and may throw Failure.
  void recall(const std::function<void(const Message&)>& take) const {
    try {
      if (Message saved; codec::readStored(file_, saved)) take(saved);
    } catch (const Failure& failure) {
      console::warning(failure.what());
    }
  }

  // Answers the call once the file is written.
  void save(const web::CallPtr& call, Message message) const {
    on(disk_, call, [this, message = std::move(message)] {
      try {
        codec::writeStored(file_, message);
      } catch (const Failure& failure) {
        report_(engine::record::Warning{
            "", std::string(failure.what()) + "; the setting will not outlast a restart"});
      }
    });
  }

 private:
  const std::filesystem::path file_;
  Strand& disk_;
  const ReportRecord report_;
};

}  // namespace colla::server::requests
