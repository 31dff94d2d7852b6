// The operator's switches, which clients know as the topic "desk", and the requests that set them. It lives
// on the network's strand, except where said.
#pragma once

#include <atomic>
#include <optional>
#include <string>
#include <vector>

#include "server/follower/listener_commands.hpp"
#include "server/requests/concert_lock.hpp"
#include "server/requests/desk/engine_polling.hpp"
#include "server/requests/desk/passage_repeat.hpp"
#include "server/requests/saved_setting.hpp"

namespace colla::server::requests {

class DeskTopic {
 public:
  // A switch that is not given is as it was last set by a request.
  struct Options {
    std::string dataFolder;
    std::optional<bool> locked;
    std::optional<bool> autoReload;
  };

  // Before the API server opens. The switches are saved on `disk`.
  DeskTopic(web::ApiServer& api, EngineService& engine, Strand& disk, ConcertLock& lock,
            const Options& options);

  // From any thread.
  bool autoReloads() const { return autoReload_; }
  void showPiece(const std::string& piece, bool changedOnDisk);

  // Each batch of the stream, on the engine's strand and then on the network's.
  void watch(const std::vector<Entry>& entries) { repeat_.watch(entries); }
  void read(const std::vector<Entry>& entries);

 private:
  void setDesk(const web::CallPtr& call);
  void show(const engine::Status& status);
  void publish();

  web::TopicBroadcaster& broadcaster_;
  const ReportRecord report_;
  ConcertLock& lock_;
  std::atomic<bool> autoReload_ = false;
  const SavedSetting<v1::SetDesk> saved_;
  v1::SetDesk requested_;  // by all requests so far, this server's and earlier ones'
  follower::SettingsMirror listening_;
  v1::Desk shown_;
  PassageRepeat repeat_;
  EnginePolling polling_;
};

}  // namespace colla::server::requests
