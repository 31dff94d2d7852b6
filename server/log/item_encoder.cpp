#include "server/log/item_encoder.hpp"

#include <fmt/chrono.h>
#include <fmt/format.h>

#include <utility>

#include "server/log/records.hpp"
#include "server/log/store/packing.hpp"
#include "server/support/local_time.hpp"
#include "server/support/text.hpp"

namespace colla::server::log {
namespace {

namespace record = engine::record;
using engine::Seconds;
using Kind = Item::Kind;

// A chunk is cut at this size: fewer rows against more to parse for one page.
constexpr std::size_t chunkBytes = 256 << 10;
// Items that may wait for a failing disk: a longer outage with nothing lost, against memory. Inputs have
// room after records have none, since a replay makes the records again.
constexpr std::size_t roomForRecords = 32 << 20;
constexpr std::size_t roomForInputs = 48 << 20;
// A file that is read again within this time is not sent to a hub again.
constexpr Seconds fileMemory{60};
constexpr std::size_t rememberedFiles = 1000;

bool mentionsHearing(std::string_view text) {
  return text.find("ENERGY") != std::string_view::npos || text.find("CONFIDENCE") != std::string_view::npos ||
         text.find("LISTENER_STATE") != std::string_view::npos;
}

template <class AnyInput>
auto filesOf(AnyInput& input) {
  using Files = decltype(std::span(std::get<input::Load>(input).files));
  if (auto* load = std::get_if<input::Load>(&input)) return Files(load->files);
  auto* read = std::get_if<input::Read>(&input);
  return read != nullptr && read->file.bytes ? Files(&read->file, 1) : Files();
}

std::size_t weigh(const Item& item) { return sizeof(Item) + item.head.size() + item.data.size(); }

}  // namespace

void ItemEncoder::take(Entry&& entry) {
  std::visit([this](auto& held) { note(held); }, entry);
  if (page_.size() >= chunkBytes || inputs_.size() >= chunkBytes) cut();
}

void ItemEncoder::note(const engine::Record& record) {
  if (!run_) return;
  Progress& progress = run_->progress;
  advance(record.time);
  if (const auto* event = std::get_if<record::Event>(&record.body)) {
    progress.lastEvent = event->index;
    progress.lastBeat = event->beat.count;
  } else if (const auto* score = std::get_if<record::ScoreChange>(&record.body)) {
    progress.part = score->name;
    progress.lastEvent.reset();
    progress.lastBeat = 0;
  } else if (const auto* change = std::get_if<record::TransportChange>(&record.body)) {
    if (change->state == engine::Transport::playing || change->state == engine::Transport::following) {
      progress.playing = change->state == engine::Transport::playing;
    }
    if (progress.records == 0) progress.beganPlaying = progress.playing;
  }
  if (bytes_ > roomForRecords) {
    ++lost_;
    return note(Loss{.records = 1});
  }
  mentionLoss();
  appendToPage(page_, record);
  ++progress.records;
  progress.events += std::holds_alternative<record::Event>(record.body) ? 1 : 0;
  progress.missed += std::holds_alternative<record::Missed>(record.body) ? 1 : 0;
  progress.messages += std::holds_alternative<record::Message>(record.body) ? 1 : 0;
  progress.errors += std::holds_alternative<record::Error>(record.body) ? 1 : 0;
}

void ItemEncoder::note(LoggedInput& told) {
  if (!run_ && std::holds_alternative<input::Report>(told.input)) return;
  if (!run_ && !heeded_ && std::holds_alternative<input::Hear>(told.input)) {
    held_ = std::move(told);
    return;
  }
  writeHeld();
  write(told);
}

void ItemEncoder::writeHeld() {
  if (held_) write(*held_);
  held_.reset();
}

void ItemEncoder::write(LoggedInput& told) {
  told.number = ++lastInput_;
  if (!std::holds_alternative<input::Read>(told.input)) lastCall_ = lastInput_;
  bool mentions = false;
  for (File& file : filesOf(told.input)) {
    file.digest = digestOf(*file.bytes);
    mentions = mentions || mentionsHearing(engine::decodeText(*file.bytes));
  }
  const std::string packed = pack(told);
  mentions = mentions || (!std::holds_alternative<input::Watch>(told.input) && mentionsHearing(packed));
  if (const auto* load = std::get_if<input::Load>(&told.input); load != nullptr && load->alias) {
    heededByPreloads_ = heededByPreloads_ || mentions;
  } else if (load != nullptr) {
    heeded_ = heededByPreloads_;
    common_.scoreName = load->files.front().name;
    common_.loadInput = told.number;
    std::string digests;
    for (const File& file : load->files) digests += file.digest;
    common_.scoreDigest = digestOf(digests).substr(0, 16);
  }
  heeded_ = heeded_ || mentions;
  setup_.take(told);
  advance(told.time);

  if (bytes_ > roomForInputs) {
    ++lost_;
    if (run_) ++run_->progress.lost;
    return;
  }
  if (recentFiles_.size() > rememberedFiles) recentFiles_.clear();
  for (const File& file : filesOf(told.input)) {
    const auto [last, isNew] = recentFiles_.try_emplace(file.digest, told.time);
    if (!isNew && told.time - last->second < fileMemory) continue;
    last->second = told.time;
    writeFile(file, common_.session, static_cast<double>(told.number));
  }
  inputs_ += packed;
}

void ItemEncoder::note(const Begin& begin) {
  writeHeld();
  if (bytes_ > roomForInputs) return void(++lost_);
  run_ = Run{common_, {.beganPlaying = begin.playing, .playing = begin.playing}, setup_.inputs()};
  Opening& opening = run_->opening;
  opening.id = begin.id;
  opening.started = begin.started;
  opening.localTime = fmt::format("{:%Y-%m-%d %H:%M:%S}", localTime(begin.started));
  opening.origin = begin.origin.count();
  opening.number = begin.number;
  opening.firstInput = begin.byInput ? lastCall_ : lastInput_ + 1;
  advance(begin.origin);
  reopen();
}

// Each performance names its own files, so that it is whole on a hub whatever was removed there before.
void ItemEncoder::reopen() {
  recentFiles_.clear();
  if (!run_) return;
  for (const LoggedInput& told : run_->setup) {
    for (const File& file : filesOf(told.input)) writeFile(file, run_->opening.id, 0);
  }
  add(Kind::opening, run_->opening.id, 0, pack(run_->opening), pack(run_->setup));
  run_->changed = true;
}

void ItemEncoder::note(const End& end) {
  setup_.stop();
  if (!run_) return;
  advance(end.time);
  mentionLoss();
  run_->progress.state = Progress::State::ended;
  cut();
  run_.reset();
}

void ItemEncoder::note(const Setting& setting) { common_.settings[setting.name] = setting.value; }

void ItemEncoder::note(const Loss& loss) {
  lastInput_ += loss.inputs;
  if (!run_) return;
  run_->progress.lost += loss.records + loss.inputs;
  run_->unmentioned += loss.records;
  run_->changed = true;
}

void ItemEncoder::mentionLoss() {
  if (run_->unmentioned == 0) return;
  const std::string text = fmt::format("the log lost {} records here", std::exchange(run_->unmentioned, 0));
  appendToPage(page_,
               {Seconds(run_->progress.end), Seconds(run_->opening.origin), record::Warning{"", text}});
  ++run_->progress.records;
}

void ItemEncoder::advance(Seconds time) {
  if (!run_) return;
  run_->progress.end = std::max(run_->progress.end, time.count());
  run_->changed = true;
}

// Inputs go first, so that no crash leaves records without their causes.
void ItemEncoder::cut() {
  if (!inputs_.empty()) add(Kind::inputs, common_.session, static_cast<double>(lastInput_), {}, inputs_);
  inputs_.clear();
  if (!run_ || !run_->changed) return;
  Progress& progress = run_->progress;
  if (bytes_ > roomForRecords && page_.empty() && progress.state == Progress::State::running) return;
  progress.endInput = lastInput_ + 1;
  add(Kind::records, run_->opening.id, progress.end - run_->opening.origin, pack(progress), page_);
  page_.clear();
  run_->changed = false;
}

void ItemEncoder::close() {
  if (run_) note(End{Seconds(run_->progress.end)});
  cut();
  add(Kind::close, common_.session, 0, {}, {});
}

void ItemEncoder::writeFile(const File& file, const std::string& owner, double reach) {
  add(Kind::file, owner, reach, file.digest, *file.bytes);
}

void ItemEncoder::add(Kind kind, const std::string& owner, double reach, const std::string& head,
                      std::string_view data) {
  for (std::uint64_t part = 0; part == 0 || !data.empty(); ++part) {
    const std::string_view piece = data.substr(0, itemBytes);
    data.remove_prefix(piece.size());
    items_.push_back({common_.session, ++seq_, kind, owner, reach, wallTime(), part, !data.empty(), head,
                      std::string(piece)});
    bytes_ += weigh(items_.back());
  }
}

void ItemEncoder::drop(std::size_t count) {
  for (; count > 0; --count) {
    bytes_ -= weigh(items_.front());
    items_.pop_front();
  }
}

}  // namespace colla::server::log
