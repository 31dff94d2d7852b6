// A run begins in whatever state the engine was left in: definitions, variables, tabs changed in place,
// actions that outlast a stop. So a replay gives a new engine all of the session's inputs, and shows only the
// records of the run that was asked for. If the log has lost the earlier inputs, the run's setup stands in.
#include "server/log/replay/replay.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "server/log/logged_engine.hpp"
#include "server/log/records.hpp"
#include "server/log/replay/event_match.hpp"
#include "server/log/replay/input_reader.hpp"
#include "server/log/run_boundaries.hpp"
#include "server/support/failure.hpp"

namespace colla::server::log {
namespace {

namespace record = engine::record;
using engine::Datum;
using engine::Seconds;
using Out = std::function<void(const engine::Record&)>;

// Without the session's past the engine's ticks fall a little otherwise, and so do dates.
constexpr double slack = 1e-6;
// How long before the run its setup is given.
constexpr Seconds setupLead{1e-3};
constexpr std::size_t mostRemarks = 20;

bool isNear(const Datum& a, const Datum& b) {
  const auto allNear = [](const Datum::Tab& x, const Datum::Tab& y) {
    return std::equal(x.begin(), x.end(), y.begin(), y.end(), isNear);
  };
  if (a.number() && b.number()) return std::abs(*a.number() - *b.number()) <= slack;
  if (a.value.index() != b.value.index()) return false;
  if (const auto* tab = std::get_if<Datum::Tab>(&a.value))
    return allNear(*tab, std::get<Datum::Tab>(b.value));
  const auto* map = std::get_if<Datum::Map>(&a.value);
  if (map == nullptr) return a == b;
  return map->keys == std::get<Datum::Map>(b.value).keys &&
         allNear(map->values, std::get<Datum::Map>(b.value).values);
}

// Holds the replay's records against the log's.
class Check {
 public:
  Check(Store& store, const std::string& id, bool loosely) : logged_(store, id), loosely_(loosely) {}

  void take(const engine::Record& made) {
    if (difference_) return;
    const std::optional<engine::Record> logged = logged_.nextKnown();
    const std::string theirs = logged ? toJson(*logged, {}) : "nothing";
    if (toJson(made, made.runStart) == theirs) return;
    // As the log would have kept it.
    std::string page;
    appendToPage(page, made);
    const std::string ours = toJson(recordsOf(page).at(0), {});
    if (ours == theirs || (loosely_ && logged && isNear(engine::parseJson(ours), engine::parseJson(theirs))))
      return;
    differ(theirs, ours);
  }

  std::optional<std::string> finish() {
    if (difference_) return difference_;
    if (const std::optional<engine::Record> logged = logged_.nextKnown())
      differ(toJson(*logged, {}), "nothing");
    return difference_;
  }

 private:
  void differ(const std::string& logged, const std::string& replayed) {
    difference_ = fmt::format("  logged:   {:.400}\n  replayed: {:.400}", logged, replayed);
  }

  RecordReader logged_;
  bool loosely_;
  std::optional<std::string> difference_;
};

// Carries the musician's events and the operator's beats over to an edited score.
class Translator {
 public:
  Translator(std::shared_ptr<const engine::Score> before, std::shared_ptr<const engine::Score> after)
      : before_(std::move(before)), after_(std::move(after)), match_(matchEvents(*before_, *after_)) {}

  std::size_t removed() const { return std::count(match_.begin(), match_.end(), std::nullopt); }
  std::size_t added() const { return after_->events.size() - (match_.size() - removed()); }
  const std::string& name() const { return after_->name; }

  // False for an input that has no counterpart.
  bool translate(Input& given) const {
    if (auto* detect = std::get_if<input::Detect>(&given)) {
      if (detect->index >= match_.size() || !match_[detect->index]) return false;
      detect->index = *match_[detect->index];
    } else if (auto* command = std::get_if<input::Command>(&given)) {
      if (!command->name.ends_with("beat") || command->args.empty() || !command->args[0].number())
        return true;
      const double beat = *command->args[0].number() - slack;
      for (std::size_t index = 0; index < match_.size(); ++index) {
        if (before_->events[index].beat.count < beat || !match_[index]) continue;
        command->args[0] = {after_->events[*match_[index]].beat.count};
        break;
      }
    }
    return true;
  }

 private:
  std::shared_ptr<const engine::Score> before_;
  std::shared_ptr<const engine::Score> after_;
  std::vector<std::optional<std::size_t>> match_;
};

class Pass : private World {
 public:
  Pass(Store& store, const Performance& performance, const ReplayPlan& plan, const Out& out)
      : store_(store),
        performance_(performance),
        plan_(plan),
        out_(out),
        inputs_(store, performance.session, plan.alone ? performance.firstInput : 1),
        expected_(plan.alone ? performance.firstInput : 1),
        engine_(*this, {.seed = performance.seed, .allowSystem = performance.allowSystem}, nullptr) {
    if (plan.edit == nullptr && performance.lost == 0) check_.emplace(store, performance.id, plan.alone);
  }

  // Nothing, and no record shown, if the past of the session does not lead up to the run.
  std::optional<Replayed> run() {
    if (plan_.alone) setUp();
    while (!over_ && inputs_.peek() != nullptr && inputs_.peek()->number < performance_.endInput) {
      const std::uint64_t number = inputs_.peek()->number;
      const Seconds time = inputs_.peek()->time;
      if (number != expected_ && !plan_.alone && expected_ <= performance_.firstInput && !begun_) return {};
      if (number != expected_) remark("some of its inputs are not in the log");
      if (number > performance_.firstInput || time.count() > performance_.origin + slack) makeItBegin();
      advance(time);
      // On the way, the engine may have asked for it.
      if (inputs_.peek() == nullptr || inputs_.peek()->number != number) continue;
      if (!give(next())) return {};
    }
    makeItBegin();
    advance(Seconds(performance_.end + (isExact() ? 0 : slack)));
    if (!begun_) return {};
    if (check_) result_.difference = check_->finish();
    return std::move(result_);
  }

 private:
  bool isExact() const { return !plan_.alone && plan_.edit == nullptr; }

  LoggedInput next() {
    LoggedInput told = inputs_.take();
    expected_ = told.number + 1;
    return told;
  }

  void advance(Seconds time) {
    while (!over_ && engine_.advance(time)) {
    }
  }

  void setUp() {
    std::vector<LoggedInput> setup = setupOf(store_, performance_);
    // Files first: the score read them while it loaded.
    std::stable_partition(setup.begin(), setup.end(), [](const LoggedInput& told) {
      return std::holds_alternative<input::Read>(told.input);
    });
    advance(Seconds(performance_.origin) - setupLead);
    const LoggedInput* first = inputs_.peek();
    const std::uint64_t stillLogged = first != nullptr ? first->number : performance_.endInput;
    settingUp_ = true;
    for (LoggedInput& told : setup) {
      // An earlier run's stop needs a run before it, which takes up the variables as they then were.
      if (told.number == 0) engine_.tell(input::Command{"gotobeat", {{0.0}}});
      if (told.number < stillLogged) give(std::move(told));
    }
    settingUp_ = false;
  }

  // The score itself may have begun the run, which an edit or a mere setup need not bring about.
  void makeItBegin() {
    if (begun_ || isExact()) return;
    advance(Seconds(performance_.origin + slack));
    if (!begun_) engine_.tell(input::Command{performance_.beganPlaying ? "play" : "start", {}});
  }

  // False if the past cannot be followed any further.
  bool give(LoggedInput told) {
    if (auto* read = std::get_if<input::Read>(&told.input)) {
      files_[read->file.name] = std::move(*read);
    } else if (const auto* report = std::get_if<input::Report>(&told.input)) {
      if (plan_.edit != nullptr) return true;
      for (engine::Record& made : recordsOf(report->page)) engine_.report(std::move(made.body));
    } else if (std::holds_alternative<input::Load>(told.input)) {
      return load(told);
    } else if (!translating_ || translator_->translate(told.input)) {
      const Answer answer = engine_.tell(told.input);
      if (answer.refusal && plan_.edit != nullptr && told.number >= performance_.firstInput) {
        remark("an input was refused: " + answer.refusal->text);
      }
    }
    return true;
  }

  bool load(LoggedInput& told) {
    auto& text = std::get<input::Load>(told.input);
    const bool found = fetch(store_, text);
    engine::Loaded loaded = found ? compile(text) : engine::Loaded();
    if (plan_.edit != nullptr && told.number == performance_.loadInput) {
      const std::shared_ptr<const engine::Score> before = loaded.score;
      loaded = plan_.edit->load();
      if (!loaded.program) throw Failure(Failure::Kind::invalidScore, plan_.edit->main() + " has errors");
      translator_.emplace(before ? before : loaded.score, loaded.score);
      if (translator_->added() + translator_->removed() > 0) {
        remark(
            fmt::format("the edit adds {} and removes {} of the events; an added one is missed, since nobody "
                        "played it",
                        translator_->added(), translator_->removed()));
      }
    }
    if (loaded.program) {
      engine_.tell(told.input, {}, std::move(loaded.program));
      return true;
    }
    if (!plan_.alone && !begun_) return false;
    for (const engine::Diagnostic& diagnostic : loaded.diagnostics) {
      if (diagnostic.severity != engine::Diagnostic::Severity::error) continue;
      throw Failure(Failure::Kind::invalidScore, "the logged score no longer compiles: " +
                                                     toText(diagnostic.place) + ": " + diagnostic.text);
    }
    throw Failure(Failure::Kind::notFound, "the log has lost the score of performance " + performance_.id);
  }

  void take(const engine::Record& made) override {
    if (const auto* score = std::get_if<record::ScoreChange>(&made.body)) {
      translating_ = translator_ && score->name == translator_->name();
    }
    const RunBoundaries::Edges edges = runs_.take(made);
    over_ = over_ || (begun_ && edges.endsBefore);
    if (edges.begins && !begun_ && !settingUp_) {
      begun_ = isExact() ? ++runCount_ == performance_.number
                         : made.runStart.count() >= performance_.origin - slack;
    }
    if (!begun_ || over_) return;
    // A run that was cut short is replayed as far as it was logged.
    const bool cut = check_ && performance_.state != Progress::State::ended;
    over_ = cut && shown_ == performance_.records;
    if (over_ || !isTraced(made)) return;
    ++shown_;
    out_(made);
    if (check_) check_->take(made);
    over_ = edges.endsAfter;
  }

  engine::FileContent readFile(const std::string& path) override {
    const LoggedInput* ahead = settingUp_ ? nullptr : inputs_.peek();
    const auto* logged = ahead != nullptr ? std::get_if<input::Read>(&ahead->input) : nullptr;
    if (logged != nullptr && logged->file.name == path &&
        ahead->time.count() <= engine_.now().count() + slack) {
      give(next());
    }
    const auto known = files_.find(path);
    if (known != files_.end() && known->second.problem) return {std::nullopt, *known->second.problem};
    if (known != files_.end() && (known->second.file.bytes || fetch(store_, known->second.file))) {
      return {*known->second.file.bytes, {}};
    }
    return plan_.edit != nullptr ? plan_.edit->read(path) : engine::FileContent{{}, "it is not in the log"};
  }

  void remark(const std::string& text) {
    std::vector<std::string>& remarks = result_.remarks;
    if (remarks.size() < mostRemarks && std::find(remarks.begin(), remarks.end(), text) == remarks.end()) {
      remarks.push_back(text);
    }
  }

  Store& store_;
  const Performance& performance_;
  ReplayPlan plan_;
  const Out& out_;
  InputReader inputs_;
  std::uint64_t expected_;                    // the next input's number
  std::map<std::string, input::Read> files_;  // as last read
  std::optional<Translator> translator_;
  bool translating_ = false;  // the edit is the score being followed
  std::optional<Check> check_;
  RunBoundaries runs_;
  std::uint64_t runCount_ = 0;
  std::uint64_t shown_ = 0;
  bool settingUp_ = false;
  bool begun_ = false;
  bool over_ = false;
  Replayed result_;
  LoggedEngine engine_;
};

}  // namespace

Replayed replay(Store& store, const Performance& performance, const ReplayPlan& plan, const Out& out) {
  if (performance.trimmed > 0) {
    throw Failure(Failure::Kind::notFound, "retention has removed the beginning of performance " +
                                               performance.id + ", so it cannot be replayed");
  }
  if (plan.edit != nullptr && performance.loadInput == 0) {
    throw Failure(Failure::Kind::wrongState, "performance " + performance.id + " had no score to replace");
  }
  std::optional<Replayed> result = Pass(store, performance, plan, out).run();
  if (!result) {
    result = Pass(store, performance, {plan.edit, true}, out).run();
    if (!result)
      throw Failure(Failure::Kind::notFound, "the log has too little of performance " + performance.id);
    result->remarks.emplace_back(
        "what came before this run is no longer in the log, so it was replayed alone");
  }
  if (performance.lost > 0) {
    result->remarks.push_back(fmt::format(
        "the log lost {} of its records and inputs, so the replay was not checked", performance.lost));
  }
  return std::move(*result);
}

}  // namespace colla::server::log
