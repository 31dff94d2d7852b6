#include "server/requests/resume_offer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <future>
#include <utility>

#include "server/codec/convert.hpp"
#include "server/io/osc/score_sockets.hpp"
#include "server/live/engine_service.hpp"
#include "server/log/performance_log.hpp"
#include "server/log/replay/input_reader.hpp"
#include "server/requests/handler_helpers.hpp"
#include "server/requests/log_requests.hpp"
#include "server/support/console_messages.hpp"
#include "server/support/failure.hpp"
#include "server/web/http/api_server.hpp"

namespace colla::server::requests {
namespace {

namespace input = log::input;
using log::LoggedInput;
using log::Performance;
using log::Store;
using Kind = Failure::Kind;

// How long a request waits for the writer: the latest records against an answer from a failing disk.
constexpr Seconds writerPatience{1};
// Only an engine that is stopping takes this long to say which score it has.
constexpr Seconds enginePatience{10};

std::string labelBefore(Store& store, const Performance& performance) {
  const std::optional<input::Load> text = scoreOf(store, performance);
  if (!text || !performance.lastEvent || !performance.part.empty()) return {};
  const std::shared_ptr<const engine::Score> score = log::compile(*text).score;
  if (!score) return {};
  for (std::size_t index = std::min<std::size_t>(*performance.lastEvent + 1, score->events.size());
       index-- > 0;) {
    if (!score->events[index].labels.empty()) return score->events[index].labels.front();
  }
  return {};
}

// What the operator had set by the time of the crash.
std::vector<LoggedInput> lastingInputs(Store& store, const Performance& performance) {
  log::Setup setup;
  for (const LoggedInput& told : setupOf(store, performance)) setup.take(told);
  log::InputReader inputs(store, performance.session, performance.firstInput);
  while (inputs.peek() != nullptr) setup.take(inputs.take());
  return setup.inputs();
}

SharedFiles filesFor(const input::Load& text, const std::string& dataFolder) {
  const std::string& name = text.files.front().name;
  if (text.uploaded) {
    ScoreFiles::Upload upload;
    for (const log::File& file : text.files) upload.emplace(file.name, *file.bytes);
    return std::make_shared<ScoreFiles>(ScoreFiles::uploaded(name, std::move(upload), dataFolder));
  }
  const ScoreFiles files = ScoreFiles::onDisk(name, dataFolder);
  return std::make_shared<ScoreFiles>(text.fromNetwork ? files.editedByClient() : files);
}

}  // namespace

// All but the constructor and `stop` run on the strand of the log's requests.
class ResumeOffer::State {
 public:
  State(web::ApiServer& api, EngineService& engine, const std::string& dataFolder, const LogOptions& options)
      : engine_(engine),
        dataFolder_(dataFolder),
        options_(options),
        log_(engine.log()),
        requests_(api, dataFolder,
                  {[this] { log_.settle(writerPatience); },
                   [this](v1::LogState& state, Store* store) { describe(state, store); }}) {
    log_.onListChange([this] { requests_.refresh(); });
    api.routes().add(v1::Request::kResumePerformance, [this](const web::CallPtr& call) {
      on(requests_.strand(), call, [this, call, sender = call->session->peer()] {
        if (answerOffer(call->request.resume_performance().decline(), sender)) return;
        throw Failure(Kind::wrongState, "there is no interrupted performance to resume");
      });
    });
  }
  ~State() { stop(); }

  void stop() {
    log_.onListChange({});
    requests_.stop();
  }

  Strand& strand() { return requests_.strand(); }

  // False if there is no offer.
  bool answerOffer(bool decline, const std::string& sender) {
    log_.settle(writerPatience);
    bool found = false;
    requests_.withStore([&](Store* store) {
      const std::optional<Performance> performance = offer(store);
      if (!performance) return;
      found = true;
      decline ? store->decline(performance->id) : resume(*store, *performance, sender);
      answered_ = performance->id;
    });
    requests_.refresh();
    return found;
  }

 private:
  std::optional<Performance> offer(Store* store) const {
    if (store == nullptr || options_.disabled || !log_.current().empty()) return std::nullopt;
    std::optional<Performance> performance = store->resumable(log_.serverName());
    return performance && performance->id != answered_ ? performance : std::nullopt;
  }

  void describe(v1::LogState& state, Store* store) {
    state.set_enabled(!options_.disabled);
    state.set_records_audio(options_.recordAudio);
    state.set_current(log_.current());
    const std::optional<Performance> performance = offer(store);
    if (!performance) return;
    if (offer_.performance().id() != performance->id) {
      offer_.Clear();
      offer_.set_label(codec::validText(labelBefore(*store, *performance)));
      offer_.set_event(performance->lastEvent.value_or(0));
      offer_.set_beat(performance->lastBeat);
      fill(*offer_.mutable_performance(), *performance);
      console::warning(fmt::format("performance {} of {} was interrupted at beat {:g}{}", performance->id,
                                   performance->scoreName, performance->lastBeat,
                                   options_.resume ? "" : "; \"colla ctl recover\" resumes it from there"));
    }
    *state.mutable_offer() = offer_;
  }

  // Runs `work` on the engine's strand, and waits until its records are in the stream.
  template <class Result>
  Result ask(std::function<Result(const engine::Engine&)> work) {
    const auto task = std::make_shared<std::packaged_task<Result(const engine::Engine&)>>(std::move(work));
    const auto settled = std::make_shared<std::promise<void>>();
    std::future<Result> result = task->get_future();
    const std::future<void> done = settled->get_future();
    engine_.post([task](const engine::Engine& engine, Seconds) { (*task)(engine); },
                 [settled] { settled->set_value(); });
    if (done.wait_for(enginePatience) != std::future_status::ready) {
      throw Failure(Kind::unavailable, "the engine does not answer");
    }
    return result.get();
  }

  void resume(Store& store, const Performance& performance, const std::string& sender) {
    const auto loadedName =
        ask<std::string>([](const engine::Engine& engine) { return engine.score()->name; });
    std::vector<log::Input> inputs;
    std::optional<std::string> part;
    bool foreign = false;  // a client's preloaded score joins those that come after it
    for (LoggedInput& told : lastingInputs(store, performance)) {
      const auto* command = std::get_if<input::Command>(&told.input);
      if (auto* text = std::get_if<input::Load>(&told.input)) {
        // A score of that name may have been mended since, and may have more files than the log has.
        if (!text->alias && !text->files.empty() && text->files.front().name == loadedName) continue;
        text->fromNetwork = text->fromNetwork || foreign;
        foreign = foreign || (text->alias && text->fromNetwork);
        load(store, *text);
        if (text->alias && text->files.front().name == performance.part) part = text->alias;
      } else if (std::holds_alternative<input::Set>(told.input) ||
                 (command != nullptr && command->name != "stop")) {
        inputs.push_back(std::move(told.input));
      }
    }
    if (part) inputs.emplace_back(input::Command{"start", {{*part}}});
    input::Command go{performance.playing ? "play" : "start", {}};
    if (performance.lastEvent || part) go = {go.name + "frombeat", {{performance.lastBeat}}};
    check(ask<std::optional<engine::Refusal>>([this, inputs, go, sender](const engine::Engine&) {
      for (const log::Input& given : inputs) engine_.tell(given, sender);
      return engine_.tell(go, sender).refusal;
    }));
  }

  void load(Store& store, input::Load& text) {
    if (!fetch(store, text)) throw Failure(Kind::notFound, "the log has lost the performance's score");
    engine::Loaded loaded = log::compile(text);
    refuseErrors(loaded.diagnostics);
    if (!text.alias) return engine_.load(filesFor(text, dataFolder_), std::move(loaded.program), {});
    if (text.fromNetwork)
      engine_.post([this](const engine::Engine&, Seconds) { engine_.sockets().beforeLoad(true); });
    engine_.preload(*text.alias, std::move(loaded.program));
  }

  EngineService& engine_;
  const std::string dataFolder_;
  const LogOptions options_;
  log::PerformanceLog& log_;
  v1::LogState::Offer offer_;
  std::string answered_;  // the id of the offer, which a failing disk would go on making
  LogRequests requests_;
};

ResumeOffer::ResumeOffer(web::ApiServer& api, EngineService& engine, const std::string& dataFolder,
                         const LogOptions& options)
    : state_(std::make_unique<State>(api, engine, dataFolder, options)) {}
ResumeOffer::~ResumeOffer() = default;

bool ResumeOffer::resume() {
  bool resumed = false;
  try {
    state_->strand().await([&] { resumed = state_->answerOffer(false, "command line"); });
  } catch (const Failure& failure) {
    console::error(std::string("cannot resume: ") + failure.what());
  }
  return resumed;
}

void ResumeOffer::stop() { state_->stop(); }

}  // namespace colla::server::requests
