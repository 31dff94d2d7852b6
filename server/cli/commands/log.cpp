#include "server/cli/commands/log.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <ctime>
#include <limits>
#include <utility>

#include "server/log/records.hpp"
#include "server/log/replay/input_reader.hpp"
#include "server/log/replay/replay.hpp"
#include "server/support/console.hpp"
#include "server/support/failure.hpp"

namespace colla::server {
namespace {

using engine::Datum;
using log::Format;
using log::Performance;
using log::Store;
using Fields = std::vector<std::pair<std::string, Datum>>;

// Bytes printed in one write.
constexpr std::size_t outputBlock = 1 << 16;
// Performances read at once. No transaction stays open while a slow reader takes them.
constexpr std::size_t listingPage = 500;

class Output {
 public:
  Output() = default;
  ~Output() { printOut(text); }
  Output(const Output&) = delete;
  Output& operator=(const Output&) = delete;

  void spill() {
    if (text.size() < outputBlock) return;
    printOut(text);
    text.clear();
  }

  std::string text;
};

Format formatOf(const LogCommandOptions& options) {
  return options.json ? Format::json : options.csv ? Format::csv : Format::text;
}

const char* stateOf(const Performance& performance) {
  if (performance.state == log::Progress::State::running) return "running";
  return performance.state == log::Progress::State::ended ? "ended" : "interrupted";
}

std::string utcTime(double seconds) {
  const auto whole = static_cast<std::time_t>(seconds);
  std::tm parts{};
  gmtime_r(&whole, &parts);
  std::array<char, 64> text{};
  const std::string_view date(text.data(),
                              std::strftime(text.data(), text.size(), "%Y-%m-%dT%H:%M:%S", &parts));
  return fmt::format("{}.{:03}Z", date, static_cast<int>((seconds - std::floor(seconds)) * 1000));
}

// A name from a client must not steer the terminal.
std::string printable(std::string text) {
  for (char& c : text) c = static_cast<unsigned char>(c) < ' ' || c == '\x7f' ? '?' : c;
  return text;
}

Datum count(std::uint64_t number) { return {static_cast<std::int64_t>(number)}; }

Fields summaryOf(const Performance& performance) {
  return {{"id", {performance.id}},
          {"server", {performance.server}},
          {"score", {performance.scoreName}},
          {"digest", {performance.scoreDigest}},
          {"started", {utcTime(performance.started)}},
          {"duration", {std::round(performance.duration() * 1e6) / 1e6}},
          {"state", {std::string(stateOf(performance))}},
          {"mode", {std::string(performance.beganPlaying ? "playing" : "following")}},
          {"records", count(performance.records)},
          {"events", count(performance.events)},
          {"missed", count(performance.missed)},
          {"messages", count(performance.messages)},
          {"errors", count(performance.errors)},
          {"lost", count(performance.lost)},
          {"trimmed", {performance.trimmed}},
          {"event", performance.lastEvent ? count(*performance.lastEvent) : Datum()},
          {"beat", {performance.lastBeat}}};
}

void appendObject(std::string& out, const Fields& fields) {
  for (const auto& field : fields) {
    out += &field == fields.data() ? '{' : ',';
    engine::appendJsonString(out, field.first);
    appendJson(out += ':', field.second);
  }
  out += "}\n";
}

void appendRow(std::string& out, const Performance& performance) {
  const auto seconds = static_cast<std::int64_t>(performance.duration());
  out += fmt::format("{}  {}  {:3}:{:02}:{:02}  {:<11}  {:6}  {:6}  {:8}  ", performance.id,
                     printable(performance.localTime), seconds / 3600, seconds / 60 % 60, seconds % 60,
                     stateOf(performance), performance.events, performance.missed, performance.messages);
  if (!performance.server.empty()) out += printable(performance.server) + ": ";
  out += printable(performance.scoreName) + '\n';
}

void mentionGaps(Store& store, const std::string& session = {}) {
  for (const log::Gap& gap : store.gaps()) {
    if (!session.empty() && gap.session != session) continue;
    printProblem(fmt::format("items {} to {} of a session of \"{}\" have not reached this hub", gap.first,
                             gap.last, printable(gap.server)));
  }
}

void exportInputs(Store& store, const Performance& performance) {
  Output out;
  const auto print = [&](const log::LoggedInput& told) {
    if (std::holds_alternative<log::input::Report>(told.input)) return;
    (out.text += toJson(told, engine::Seconds(performance.origin))) += '\n';
    out.spill();
  };
  for (const log::LoggedInput& told : setupOf(store, performance)) {
    if (told.number > 0 && told.number < performance.firstInput) print(told);
  }
  log::InputReader inputs(store, performance.session, performance.firstInput);
  while (inputs.peek() != nullptr && inputs.peek()->number < performance.endInput) print(inputs.take());
}

}  // namespace

int runLogList(const LogCommandOptions& options) {
  std::optional<Store> store;
  try {
    store.emplace(options.dataFolder, Store::Mode::existing);
  } catch (const Failure& failure) {
    if (failure.kind() != Failure::Kind::notFound) throw;
    printProblem(failure.what());
    return 0;
  }
  mentionGaps(*store);
  Output out;
  log::Search search{
      .words = options.search, .server = options.server, .oldestFirst = true, .limit = listingPage};
  for (std::vector<Performance> page; !(page = store->list(search)).empty();) {
    if (!options.json && !search.after) {
      out.text +=
          "ID            STARTED                 LENGTH  STATE        EVENTS  MISSED  MESSAGES  SCORE\n";
    }
    for (const Performance& performance : page) {
      options.json ? appendObject(out.text, summaryOf(performance)) : appendRow(out.text, performance);
    }
    out.spill();
    search.after.emplace(page.back().started, page.back().id);
  }
  return 0;
}

int runLogShow(const LogCommandOptions& options) {
  Store store(options.dataFolder, Store::Mode::existing);
  const Performance performance = store.find(options.id);
  Datum::Map settings;
  for (const auto& setting : performance.settings) {
    settings.keys.push_back({setting.first});
    settings.values.push_back({setting.second});
  }
  Datum::Tab files;
  if (const auto text = scoreOf(store, performance)) {
    for (const log::File& file : text->files) files.push_back({file.name});
  }
  Datum::Tab recordings;
  for (const std::filesystem::path& path : store.recordings(performance.id))
    recordings.push_back({path.string()});

  Fields fields = summaryOf(performance);
  // A seed may be larger than a reader's numbers hold.
  fields.insert(fields.end(), {{"seed", {std::to_string(performance.seed)}},
                               {"allowSystem", {performance.allowSystem}},
                               {"version", {performance.version}},
                               {"settings", {settings}},
                               {"files", {files}},
                               {"recordings", {recordings}}});
  Output out;
  if (options.json) {
    appendObject(out.text, fields);
    return 0;
  }
  for (const auto& field : fields) {
    out.text += fmt::format("{:<12} {}\n", field.first, printable(toText(field.second)));
  }
  return 0;
}

int runLogExport(const LogCommandOptions& options) {
  Store store(options.dataFolder, Store::Mode::existing);
  const Performance performance = store.find(options.id);
  mentionGaps(store, performance.session);
  if (options.inputs) {
    exportInputs(store, performance);
    return 0;
  }
  if (performance.trimmed > 0) {
    printProblem(
        fmt::format("retention has removed the first {:.0f} s of this performance", performance.trimmed));
  }
  Output out;
  out.text = heading(formatOf(options));
  log::RecordReader reader(store, performance.id);
  // Of a run that goes on, only what was there at the start.
  for (std::uint64_t left = performance.records; left > 0; --left) {
    const std::optional<engine::Record> record = reader.nextKnown();
    if (!record) break;
    appendLine(out.text, *record, formatOf(options));
    out.spill();
  }
  return 0;
}

int runLogScore(const LogCommandOptions& options) {
  Store store(options.dataFolder, Store::Mode::existing);
  const Performance performance = store.find(options.id);
  const std::optional<log::input::Load> text = scoreOf(store, performance);
  if (!text) throw Failure(Failure::Kind::notFound, "the log has no score for performance " + performance.id);
  for (const log::File& file : text->files) {
    if (options.file && file.name != *options.file && !file.name.ends_with("/" + *options.file)) continue;
    printOut(*file.bytes);
    return 0;
  }
  throw Failure(Failure::Kind::notFound, "that score has no file \"" + options.file.value_or("") +
                                             "\"; \"colla log show\" lists its files");
}

int runLogDelete(const LogCommandOptions& options) {
  Store store(options.dataFolder, Store::Mode::existing);
  // All are found first, so that a slip in one deletes none.
  std::vector<std::string> ids;
  ids.reserve(options.ids.size());
  for (const std::string& id : options.ids) ids.push_back(store.find(id).id);
  for (const std::string& id : ids) {
    if (store.remove(id)) continue;
    printProblem("performance " + id + " is hidden, and will be erased once it has been sent to the hub");
  }
  store.purge(std::numeric_limits<int>::max());
  return 0;
}

int runLogDetach(const LogCommandOptions& options) {
  Store store(options.dataFolder, Store::Mode::existing);
  if (store.detachAll() == 0) printProblem("this log was not being kept for a hub");
  return 0;
}

int runReplay(const LogCommandOptions& options) {
  Store store(options.dataFolder, Store::Mode::existing);
  const Performance performance = store.find(options.id);
  std::optional<ScoreFiles> edit;
  if (options.edit) {
    edit = ScoreFiles::onDisk(*options.edit, options.dataFolder, options.import);
    const engine::Loaded loaded = edit->load();
    printDiagnostics(loaded.diagnostics);
    if (!loaded.program) return 1;
  }
  log::Replayed replayed;
  {
    Output out;
    replayed =
        replay(store, performance, {edit ? &*edit : nullptr, options.alone}, [&](const engine::Record& made) {
          appendLine(out.text, made, formatOf(options));
          out.spill();
        });
  }
  for (const std::string& remark : replayed.remarks) printProblem(printable(remark));
  if (!replayed.difference) return 0;
  printProblem(fmt::format("the replay differs from what Colla {} logged, first at\n{}",
                           printable(performance.version), *replayed.difference));
  return 1;
}

}  // namespace colla::server
