#include "server/requests/desk/desk.hpp"

#include <algorithm>
#include <cmath>

#include "server/codec/convert.hpp"
#include "server/codec/convert_scenarios.hpp"
#include "server/codec/stored_settings.hpp"
#include "server/live/services.hpp"
#include "server/requests/desk/displays.hpp"
#include "server/requests/desk/passage_tracker.hpp"
#include "server/requests/handler_helpers.hpp"
#include "server/requests/pieces/piece_requests.hpp"
#include "server/support/console_messages.hpp"
#include "server/support/data_folder.hpp"
#include "server/support/failure.hpp"
#include "server/web/access/permissions.hpp"
#include "server/web/http/api_server.hpp"

namespace colla::server {
namespace {

using web::CallPtr;
using SharedScore = std::shared_ptr<const engine::Score>;
using Kind = Failure::Kind;

// Between readings of the engine's switches and scenarios: wake-ups against how soon a button answers.
constexpr Seconds readingPeriod{0.1};
// Very large scenarios are read less often, so that reading takes no more than this share of a strand.
constexpr double readingShare = 0.02;

bool lockForbids(const v1::Request& request) {
  switch (request.body_case()) {
    case v1::Request::kLoadScore:
    case v1::Request::kLoadPiece:
    case v1::Request::kAddPiece:
    case v1::Request::kSaveFile:
    case v1::Request::kArrangePiece:
    case v1::Request::kDeletePiece:
    case v1::Request::kEvaluate:
    case v1::Request::kSetRouting: return true;
    case v1::Request::kRepeatPassage: return request.repeat_passage().from() != request.repeat_passage().to();
    case v1::Request::kCommand: return access::runsCode(request.command());
    default: return false;
  }
}

}  // namespace

// On the network's strand, except where said.
class Desk::State {
 public:
  State(web::ApiServer& api, Services& services, std::optional<bool> locked, std::optional<bool> autoReload)
      : api_(api),
        services_(services),
        pieces_(api, services, switches_, [this](const std::string& piece, bool changedOnDisk) {
          desk_.set_piece(piece);
          desk_.set_changed_on_disk(changedOnDisk);
          publishDesk();
        }) {
    recall();
    switches_.locked = locked.value_or(stored_.locked());
    switches_.autoReload = autoReload.value_or(stored_.auto_reload());
    if (switches_.locked) console::info("the concert lock is on; \"colla ctl unlock\" lifts it");
    desk_.set_follower_on(true);

    web::Routes& routes = api.routes();
    routes.guard([this](const web::Call& call) { screen(call.request); });
    routes.add(v1::Request::kSetDesk, [this](const CallPtr& call) { setDesk(call); });
    routes.add(v1::Request::kRepeatPassage, [this](const CallPtr& call) { repeatPassage(call); });
    routes.add(v1::Request::kAssignDisplay, [this](const CallPtr& call) { assignDisplay(call); });
    api.network().post([this] {
      publishDesk();
      publishDisplays();
      api_.broadcaster().publishState(v1::TOPIC_SCENARIOS, scenarios_, serverTime());
      readEngine();
    });
  }

  // On the engine's strand.
  void watch(const std::vector<Entry>& entries) {
    for (const Entry& entry : entries) {
      if (const auto* record = std::get_if<engine::Record>(&entry.body)) {
        passage_.take(*record);
      } else if (const auto* score = std::get_if<SharedScore>(&entry.body)) {
        passage_.clear();
        pieces_.loaded(services_.engine.files(), *score);
      }
    }
    awaitPassageEnd();
  }

  void read(const std::vector<Entry>& entries) {
    for (const Entry& entry : entries) {
      if (const auto* record = std::get_if<engine::Record>(&entry.body)) {
        take(*record);
      } else if (const auto* score = std::get_if<SharedScore>(&entry.body)) {
        score_ = *score;
        desk_.clear_passage();
        publishDesk();
      }
    }
    publishDisplays();
  }

 private:
  std::filesystem::path fileOf(const char* name) const {
    return stateFolder(services_.options.dataFolder) / name;
  }

  void recall() {
    const auto attempt = [](const Task& work) {
      try {
        work();
      } catch (const Failure& failure) {
        console::warning(failure.what());
      }
    };
    attempt([this] { codec::readStored(fileOf("desk.json"), stored_); });
    attempt([this] {
      v1::Displays assignments;
      codec::readStored(fileOf("displays.json"), assignments);
      for (const v1::Display& display : assignments.displays()) displays_.assign(display);
    });
  }

  // The change holds whether or not the disk takes it.
  template <typename Message>
  void keep(const CallPtr& call, const char* name, Message message) {
    requests::on(services_.jobs.loader(), call, [this, path = fileOf(name), message = std::move(message)] {
      try {
        codec::writeStored(path, message);
      } catch (const Failure& failure) {
        warn(std::string(failure.what()) + "; the setting will not outlast a restart");
      }
    });
  }

  void warn(std::string text) { services_.engine.report(engine::record::Warning{"", std::move(text)}); }

  void screen(const v1::Request& request) {
    if (lockForbids(request)) requests::refuseIfLocked(switches_);
    if (!request.has_hello()) return;
    displays_.open(request.hello().display());
    publishDisplays();
  }

  void take(const engine::Record& record) {
    const auto* setting = std::get_if<engine::record::ListenerSetting>(&record.body);
    if (setting != nullptr && setting->name == "suivi" && !setting->args.empty()) {
      desk_.set_follower_on(setting->args[0].number() != 0);
      publishDesk();
    }
    try {
      displays_.take(record);
    } catch (const Failure& failure) {
      // A loop would otherwise repeat it.
      if (std::exchange(displayProblem_, failure.what()) != failure.what())
        warn("display: " + displayProblem_);
    }
  }

  void setDesk(const CallPtr& call) {
    const v1::SetDesk& request = call->request.set_desk();
    stored_.MergeFrom(request);
    if (request.has_auto_reload()) switches_.autoReload = request.auto_reload();
    if (request.has_locked() && switches_.locked.exchange(request.locked()) != request.locked()) {
      services_.engine.report(engine::record::Info{
          call->session->peer() + (request.locked() ? " set" : " lifted") + " the concert lock"});
    }
    if (switches_.locked) setPassage({});
    publishDesk();
    keep(call, "desk.json", stored_);
  }

  void repeatPassage(const CallPtr& call) {
    const v1::Passage& passage = call->request.repeat_passage();
    const auto inside = [&passage](const engine::Event& event) {
      return event.beat.count >= passage.from() - requests::beatSlack &&
             event.beat.count < passage.to() - requests::beatSlack;
    };
    if (passage.from() != passage.to() &&
        std::none_of(score_->events.begin(), score_->events.end(), inside)) {
      throw Failure(Kind::badArgument, "no event begins in that passage");
    }
    requests::here(call, [&] {
      setPassage(passage);
      publishDesk();
    });
  }

  void setPassage(const v1::Passage& passage) {
    desk_.clear_passage();
    const double from = std::max(passage.from(), 0.0);
    double to = passage.to();
    if (passage.from() != passage.to()) {
      // No position lies past the last event's end.
      to = std::min(to, (score_->events.back().beat + score_->events.back().duration).count);
      desk_.mutable_passage()->set_from(from);
      desk_.mutable_passage()->set_to(to);
    }
    services_.engine.strand().post([this, from, to, repeats = desk_.has_passage()] {
      repeats ? passage_.set({from}, {to}) : passage_.clear();
      awaitPassageEnd();
    });
  }

  // On the engine's strand.
  void awaitPassageEnd() {
    const std::optional<Seconds> due = passage_.due();
    if (std::exchange(passageDue_, due) == due) return;
    if (!due) return passageTimer_.cancel();
    passageTimer_.at(*due, [this] {
      passageDue_.reset();
      const requests::PassageTracker::Return back = passage_.goBack();
      services_.engine.command(back.command, {{back.beat.count}}, "repeated passage");
      api_.network().post([this] {
        if (desk_.has_passage()) desk_.mutable_passage()->set_rounds(desk_.passage().rounds() + 1);
        publishDesk();
      });
    });
  }

  void assignDisplay(const CallPtr& call) {
    displays_.assign(call->request.assign_display());
    publishDisplays();
    keep(call, "displays.json", displays_.assignments());
  }

  void readEngine() {
    services_.engine.post([this, withScenarios = api_.broadcaster().wanted(v1::TOPIC_SCENARIOS)](
                              engine::Engine& engine, Seconds now) {
      const Seconds began = serverTime();
      std::optional<std::vector<engine::ScenarioStatus>> scenarios;
      if (withScenarios) scenarios = engine.scenarios();
      api_.network().post([this, now, status = engine.status(), scenarios = std::move(scenarios),
                           cost = serverTime() - began] {
        const Seconds arrived = serverTime();
        show(status);
        if (scenarios) show(*scenarios, now);
        const Seconds rest = scenarios && !scenarios->empty()
                                 ? std::max(cost, serverTime() - arrived) / readingShare
                                 : Seconds{};
        readingTimer_.at(arrived + std::clamp(rest, readingPeriod, 10 * readingPeriod),
                         [this] { readEngine(); });
      });
    });
  }

  void show(const engine::Status& status) {
    status.lockedTempo ? desk_.set_locked_tempo(status.lockedTempo->bpm) : desk_.clear_locked_tempo();
    desk_.clear_muted_tracks();
    for (const std::string& track : status.mutedTracks) desk_.add_muted_tracks(codec::validText(track));
    publishDesk();
  }

  void show(const std::vector<engine::ScenarioStatus>& scenarios, Seconds time) {
    v1::Scenarios state;
    state.set_time(scenarios_.time());
    for (const engine::ScenarioStatus& scenario : scenarios)
      codec::fill(*state.add_scenarios(), scenario, false);
    if (state.SerializeAsString() == scenarios_.SerializeAsString()) return;
    scenarios_ = std::move(state);
    scenarios_.set_time(time.count());
    api_.broadcaster().publishState(v1::TOPIC_SCENARIOS, scenarios_, serverTime());
  }

  void publishDesk() {
    desk_.set_locked(switches_.locked);
    desk_.set_auto_reload(switches_.autoReload);
    api_.broadcaster().publishState(v1::TOPIC_DESK, desk_, serverTime());
  }

  void publishDisplays() {
    if (displays_.takeChange())
      api_.broadcaster().publishState(v1::TOPIC_DISPLAYS, displays_.state(), serverTime());
  }

  web::ApiServer& api_;
  Services& services_;
  requests::Switches switches_;
  v1::SetDesk stored_;
  v1::Desk desk_;
  v1::Scenarios scenarios_;
  SharedScore score_ = std::make_shared<engine::Score>();
  requests::Displays displays_;
  std::string displayProblem_;
  Timer readingTimer_{api_.network()};
  // On the engine's strand.
  requests::PassageTracker passage_;
  std::optional<Seconds> passageDue_;
  Timer passageTimer_{services_.engine.strand()};
  // Last, since it starts work on another strand.
  requests::PieceRequests pieces_;
};

Desk::Desk(web::ApiServer& api, Services& services, std::optional<bool> locked,
           std::optional<bool> autoReload)
    : state_(std::make_unique<State>(api, services, locked, autoReload)) {}
Desk::~Desk() = default;

void Desk::watch(const std::vector<Entry>& entries) { state_->watch(entries); }
void Desk::read(const std::vector<Entry>& entries) { state_->read(entries); }

}  // namespace colla::server
