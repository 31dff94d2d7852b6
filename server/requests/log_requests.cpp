#include "server/requests/log_requests.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>
#include <utility>

#include "server/codec/convert.hpp"
#include "server/log/records.hpp"
#include "server/log/replay/input_reader.hpp"
#include "server/requests/handler_helpers.hpp"
#include "server/support/failure.hpp"
#include "server/web/http/api_server.hpp"

namespace colla::server::requests {
namespace {

using codec::validText;
using log::Format;
using log::Performance;
using log::RecordReader;
using log::Search;
using log::Store;
using Kind = Failure::Kind;

// How soon clients learn of what another program did to the log.
constexpr Seconds lookPeriod{2};
constexpr std::uint32_t usualListing = 50;
constexpr std::uint32_t longestListing = 500;
constexpr std::uint32_t usualPage = 1000;
constexpr std::uint32_t longestPage = 10'000;
constexpr std::size_t pageBytes = 1 << 20;
constexpr std::size_t exportBytes = 256 << 10;
constexpr int mostSteps = 20'000;
// A delete request erases this much itself, and leaves the rest of a long run to the log's upkeep.
constexpr int deletingSteps = 25;

// The start as the shortest text that gives it back, then the id.
std::string cursorAfter(const Performance& performance) {
  std::string cursor;
  engine::appendJsonNumber(cursor, performance.started);
  return cursor + " " + performance.id;
}

Search toSearch(const v1::ListPerformances& request) {
  Search search{.words = request.search(),
                .limit = request.limit() == 0 ? usualListing : std::min(request.limit(), longestListing)};
  if (request.has_server()) search.server = request.server();
  if (request.has_score_name()) search.scoreName = request.score_name();
  if (request.has_since()) search.since = request.since();
  if (request.has_until()) search.until = request.until();
  if (request.cursor().empty()) return search;
  const char* const end = request.cursor().data() + request.cursor().size();
  double started = 0;
  const std::from_chars_result read = std::from_chars(request.cursor().data(), end, started);
  if (read.ec != std::errc() || read.ptr == end) {
    throw Failure(Kind::badArgument, "the cursor is not one that a page gave");
  }
  search.after.emplace(started, std::string(read.ptr + 1, end));
  return search;
}

void list(Store* store, const v1::Request& request, v1::Response& response) {
  v1::Performances& out = *response.mutable_performances();
  Search search = toSearch(request.list_performances());
  if (store == nullptr) return;
  const std::size_t wanted = search.limit++;
  std::vector<Performance> found = store->list(search);
  if (found.size() > wanted) {
    found.pop_back();
    out.set_next(cursorAfter(found.back()));
  }
  for (const Performance& performance : found) fill(*out.add_performances(), performance);
}

Performance find(Store* store, const std::string& id) {
  if (store == nullptr) throw Failure(Kind::notFound, "the log has no performance \"" + id + "\"");
  return store->find(id);
}

void fillEvents(v1::Performance& out, Store& store, const Performance& performance) {
  const std::uint64_t stride = performance.events / mostSteps + 1;
  std::uint64_t seen = 0;
  std::uint64_t left = performance.events + performance.missed;
  std::map<std::uint32_t, v1::Performance::Miss> misses;
  RecordReader reader(store, performance.id);
  for (const v1::Record* stored = nullptr; left > 0 && (stored = reader.next()) != nullptr;) {
    if (stored->has_missed()) {
      v1::Performance::Miss& miss = misses[stored->missed().index()];
      miss.set_index(stored->missed().index());
      miss.set_beat(stored->missed().beat());
      miss.set_count(miss.count() + 1);
    } else if (stored->has_event() && seen++ % stride == 0) {
      v1::Performance::Step& step = *out.add_steps();
      step.set_t(stored->t());
      step.set_index(stored->event().index());
      step.set_beat(stored->event().beat());
      step.set_tempo(stored->event().tempo());
      step.set_confidence(stored->event().confidence());
    }
    left -= stored->has_missed() || stored->has_event() ? 1 : 0;
  }
  for (const auto& entry : misses) *out.add_misses() = entry.second;
}

void get(Store* store, const v1::Request& request, v1::Response& response) {
  const Performance performance = find(store, request.get_performance().id());
  v1::Performance& out = *response.mutable_performance();
  fill(*out.mutable_summary(), performance);
  out.set_seed(performance.seed);
  out.set_server_version(validText(performance.version));
  for (const std::filesystem::path& path : store->recordings(performance.id)) {
    out.add_recordings(validText((log::recordingsFolder({}) / path.filename()).string()));
  }
  if (const std::optional<log::input::Load> text = scoreOf(*store, performance)) {
    if (const auto score = log::compile(*text).score) codec::fill(*out.mutable_score(), *score);
  }
  fillEvents(out, *store, performance);
}

void read(Store* store, const v1::Request& whole, v1::Response& response) {
  const v1::ReadPerformance& request = whole.read_performance();
  const std::string id = find(store, request.id()).id;
  RecordReader reader(*store, id, request.cursor());
  if (request.cursor().empty() && request.from() > 0) reader.seek(request.from());
  v1::PerformancePage& out = *response.mutable_performance_page();
  std::uint32_t left = request.limit() == 0 ? usualPage : std::min(request.limit(), longestPage);
  for (std::size_t bytes = 0; left > 0 && bytes < pageBytes && !reader.done(); --left) {
    bytes += (*out.add_records() = *reader.next()).ByteSizeLong();
  }
  out.set_next(reader.cursor());
}

void exportChunk(Store* store, const v1::Request& whole, v1::Response& response) {
  const v1::ExportPerformance& request = whole.export_performance();
  if (!v1::ExportPerformance::Format_IsValid(request.format())) {
    throw Failure(Kind::badArgument, "there is no format " + std::to_string(request.format()));
  }
  const Format format = request.format() == v1::ExportPerformance::FORMAT_CSV ? Format::csv : Format::json;
  const std::string id = find(store, request.id()).id;
  RecordReader reader(*store, id, request.cursor());
  std::string& text = *response.mutable_export_chunk()->mutable_text();
  if (request.cursor().empty()) text = heading(format);
  while (text.size() < exportBytes) {
    const std::optional<engine::Record> record = reader.nextKnown();
    if (!record) break;
    appendLine(text, *record, format);
  }
  response.mutable_export_chunk()->set_next(reader.cursor());
}

void erase(Store* store, const v1::Request& request, v1::Response& /*response*/) {
  const std::string id = find(store, request.delete_performance().id()).id;
  store->remove(id);
  store->purge(deletingSteps);
}

}  // namespace

void fill(v1::PerformanceSummary& out, const Performance& performance) {
  out.set_id(validText(performance.id));
  out.set_server(validText(performance.server));
  out.set_score_name(validText(performance.scoreName));
  out.set_score_digest(validText(performance.scoreDigest));
  out.set_started(performance.started);
  out.set_duration(performance.duration());
  out.set_state(performance.state == log::Progress::State::running ? v1::PerformanceSummary::STATE_RUNNING
                : performance.state == log::Progress::State::ended
                    ? v1::PerformanceSummary::STATE_ENDED
                    : v1::PerformanceSummary::STATE_INTERRUPTED);
  out.set_mode(performance.beganPlaying ? v1::TRANSPORT_STATE_PLAYING : v1::TRANSPORT_STATE_FOLLOWING);
  out.set_records(performance.records);
  out.set_events(performance.events);
  out.set_missed(performance.missed);
  out.set_messages(performance.messages);
  out.set_errors(performance.errors);
  out.set_lost(performance.lost);
  out.set_trimmed(performance.trimmed);
  if (performance.lastEvent) out.set_last_event(*performance.lastEvent);
  out.set_last_beat(performance.lastBeat);
}

LogRequests::LogRequests(web::ApiServer& api, std::string dataFolder, Hooks hooks)
    : api_(api), dataFolder_(std::move(dataFolder)), hooks_(std::move(hooks)) {
  using Reader = void (*)(Store*, const v1::Request&, v1::Response&);
  const auto add = [this](int request, Reader work) {
    api_.routes().add(request, [this, work](const web::CallPtr& call) {
      on(strand_, call, [this, call, work] {
        if (hooks_.beforeReading) hooks_.beforeReading();
        withStore([&](Store* store) { work(store, call->request, call->response()); });
        if (work == erase) publish();
      });
    });
  };
  add(v1::Request::kListPerformances, list);
  add(v1::Request::kGetPerformance, get);
  add(v1::Request::kReadPerformance, read);
  add(v1::Request::kExportPerformance, exportChunk);
  add(v1::Request::kDeletePerformance, erase);
  api_.routes().add(v1::Request::kResumePerformance, [](const web::CallPtr&) {
    throw Failure(Kind::wrongState, "only the server that performed it can resume a performance");
  });
  refresh();
}

LogRequests::~LogRequests() { stop(); }

void LogRequests::stop() {
  strand_.stop();
  store_.reset();
}

void LogRequests::refresh() {
  strand_.post([this] { publish(); });
}

void LogRequests::withStore(const std::function<void(Store*)>& work) {
  try {
    if (!store_ || store_->hasMoved()) store_.emplace(dataFolder_, Store::Mode::existing);
  } catch (const Failure& failure) {
    if (failure.kind() != Kind::notFound) throw;
  }
  try {
    work(store_ ? &*store_ : nullptr);
  } catch (const Failure& failure) {
    if (failure.kind() == Kind::unavailable) store_.reset();
    throw;
  }
}

void LogRequests::publish() {
  timer_.at(serverTime() + lookPeriod, [this] { publish(); });
  v1::LogState state;
  state.set_enabled(true);
  try {
    withStore([&](Store* store) {
      if (store != nullptr) state.set_revision(store->revision());
      if (hooks_.describe) hooks_.describe(state, store);
    });
  } catch (const Failure&) {
    // The writer raises the alarm, and each request gets the reason.
    if (hooks_.describe) hooks_.describe(state, nullptr);
  }
  api_.network().post(
      [&api = api_, state] { api.broadcaster().publishState(v1::TOPIC_LOG, state, serverTime()); });
}

}  // namespace colla::server::requests
