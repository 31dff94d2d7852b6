#include "server/requests/desk/desk_topic.hpp"

#include "server/codec/convert.hpp"
#include "server/live/engine_service.hpp"
#include "server/support/data_folder.hpp"

namespace colla::server::requests {

DeskTopic::DeskTopic(web::ApiServer& api, EngineService& engine, Strand& disk, ConcertLock& lock,
                     const Options& options)
    : broadcaster_(api.broadcaster()),
      report_(engine.reporter()),
      lock_(lock),
      saved_(stateFolder(options.dataFolder) / "desk.json", disk, report_),
      repeat_(engine, api.network(), [this] { publish(); }),
      polling_(api, engine, [this](const engine::Status& status) { show(status); }) {
  saved_.recall([this](const v1::SetDesk& saved) { requested_ = saved; });
  lock_.set(options.locked.value_or(requested_.locked()));
  autoReload_ = options.autoReload.value_or(requested_.auto_reload());
  if (lock_.isOn()) console::info("the concert lock is on; \"colla ctl unlock\" lifts it");

  api.routes().add(v1::Request::kSetDesk, [this](const web::CallPtr& call) { setDesk(call); });
  api.routes().add(v1::Request::kRepeatPassage, [this](const web::CallPtr& call) {
    here(call, [&] { repeat_.set(call->request.repeat_passage()); });
  });
  api.network().post([this] {
    publish();
    polling_.start();
  });
}

void DeskTopic::showPiece(const std::string& piece, bool changedOnDisk) {
  shown_.set_piece(piece);
  shown_.set_changed_on_disk(changedOnDisk);
  publish();
}

void DeskTopic::read(const std::vector<Entry>& entries) {
  repeat_.read(entries);
  for (const Entry& entry : entries) {
    const auto* record = std::get_if<engine::Record>(&entry.body);
    const auto* setting =
        record != nullptr ? std::get_if<engine::record::ListenerSetting>(&record->body) : nullptr;
    if (setting != nullptr && listening_.take(*setting)) publish();
  }
}

void DeskTopic::setDesk(const web::CallPtr& call) {
  const v1::SetDesk& request = call->request.set_desk();
  requested_.MergeFrom(request);
  if (request.has_auto_reload()) autoReload_ = request.auto_reload();
  if (request.has_locked() && lock_.set(request.locked())) {
    report_(engine::record::Info{call->session->peer() + (request.locked() ? " set" : " lifted") +
                                 " the concert lock"});
  }
  if (lock_.isOn()) repeat_.set({});
  publish();
  saved_.save(call, requested_);
}

void DeskTopic::show(const engine::Status& status) {
  status.lockedTempo ? shown_.set_locked_tempo(status.lockedTempo->bpm) : shown_.clear_locked_tempo();
  shown_.clear_muted_tracks();
  for (const std::string& track : status.mutedTracks) shown_.add_muted_tracks(codec::validText(track));
  publish();
}

void DeskTopic::publish() {
  shown_.set_locked(lock_.isOn());
  shown_.set_auto_reload(autoReload_);
  shown_.set_follower_on(listening_.detecting());
  shown_.set_tuning(listening_.tuning());
  shown_.set_tuning_locked(listening_.tuningLocked());
  shown_.set_transposition(listening_.transposition());
  shown_.clear_passage();
  if (const std::optional<v1::Passage>& passage = repeat_.passage()) *shown_.mutable_passage() = *passage;
  broadcaster_.publishState(v1::TOPIC_DESK, shown_, serverTime());
}

}  // namespace colla::server::requests
