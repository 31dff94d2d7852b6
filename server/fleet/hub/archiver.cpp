#include "server/fleet/hub/archiver.hpp"

#include <algorithm>
#include <iomanip>
#include <sstream>

#include "colla/v1/fleet.pb.h"
#include "server/fleet/nats/fragments.hpp"
#include "server/fleet/nats/subjects.hpp"
#include "server/support/data_folder.hpp"
#include "server/support/disk.hpp"
#include "server/support/metrics.hpp"

namespace colla::server::fleet {
namespace {

constexpr std::string_view cursorsHeading = "colla hub cursors 1";
// One transaction, and so one wait for the disk, takes what comes in this time or up to this size.
constexpr Seconds gatherTime{0.2};
constexpr std::size_t gatherBytes = 4 << 20;
constexpr Seconds auditInterval{1};
// Before a server is asked again for the same items, doubling.
constexpr Seconds firstWait{3};
constexpr Seconds lastWait{3600};
// Transactions of retention at a time, so that it holds no reading up.
constexpr int tidySteps = 8;

metrics::Number storedItems("archive_items_total", "Items of the servers' logs that this hub has stored.");
metrics::Number duplicates("archive_duplicates_total", "Items that came again, and were passed over.");

std::filesystem::path cursorsFile(const std::string& dataFolder) {
  return stateFolder(dataFolder) / "hub-cursors";
}

}  // namespace

Archiver::Archiver(std::string dataFolder, const Retention& retention, Events events)
    : dataFolder_(std::move(dataFolder)), retention_(retention), events_(std::move(events)) {
  open();
}

void Archiver::expect(const Origin& origin, std::uint64_t acknowledged) {
  const std::lock_guard lock(mutex_);
  if (claims_.size() < mostServers || claims_.contains(origin)) claims_[origin] = acknowledged;
}

void Archiver::run(Connection& connection, Link::Control& control) {
  const StreamState begun = connection.openStream(logStream);
  if (std::exchange(streamCreated_, begun.created) != begun.created || begun.last < streamRead_)
    streamRead_ = 0;
  connection.read(logStream, streamRead_);
  const std::string archive = identity_;
  Assembler assembler;
  std::uint64_t read = streamRead_;
  std::optional<Audit> audit;
  Seconds auditTime{};
  while (!control.stopping()) {
    const std::uint64_t before = read;
    Batches batches;
    std::size_t bytes = 0;
    for (const Seconds end = serverTime() + gatherTime; bytes < gatherBytes && serverTime() < end;) {
      const std::optional<Message> message = connection.next(std::max(end - serverTime(), Seconds{0.001}));
      if (!message) break;
      read = message->sequence;
      const std::optional<std::string> whole = assembler.add(*message, serverTime());
      if (!whole) continue;
      const std::optional<std::string> name = nameIn(message->subject);
      v1::fleet::LogBatch batch;
      if (!name || !batch.ParseFromString(*whole) || batch.log().empty() ||
          batch.through() <= batch.after()) {
        countJunk();
        continue;
      }
      bytes += whole->size();
      Origin origin{*name, batch.log()};
      batches.emplace_back(std::move(origin), std::move(batch));
    }
    store(batches, control);
    // Its file was replaced, so the stream is read from its beginning.
    if (identity_ != archive) return;
    assembler.expire(serverTime());
    streamRead_ = assembler.unfinishedSince().value_or(read + 1) - 1;

    if (serverTime() < auditTime) continue;
    auditTime = serverTime() + auditInterval;
    std::unique_lock lock(mutex_);
    Positions claims = std::exchange(claims_, {});
    lock.unlock();
    const StreamState stream = connection.openStream(logStream);
    if (stream.created != begun.created) return;
    if (!audit) audit = Audit{std::move(claims), stream.last};
    // The last messages may have expired or been deleted.
    if (read >= audit->last || (read == before && connection.drained())) {
      settle(*audit, control);
      audit.reset();
    }
    keepHouse();
    control.working();
  }
  keepHouse();
}

void Archiver::idle(Link::Control& /*control*/) { keepHouse(); }

void Archiver::open() {
  store_.emplace(dataFolder_, log::Store::Mode::archive);
  if (std::exchange(identity_, store_->identity()) != identity_) loadCursors();
}

void Archiver::withStore(const std::function<void(log::Store&)>& work) {
  try {
    if (!store_ || store_->hasMoved()) open();
    work(*store_);
  } catch (const std::exception& error) {
    store_.reset();
    throw LocalFault(std::string("cannot write the archive: ") + error.what());
  }
}

void Archiver::store(const Batches& batches, Link::Control& control) {
  if (batches.empty()) return;
  std::vector<bool> readable(batches.size(), true);
  withStore([&](log::Store& archive) {
    const auto receive = [&](std::size_t first, std::size_t end) {
      std::vector<std::string_view> parcels;
      for (; first < end; ++first)
        parcels.insert(parcels.end(), batches[first].second.parcels().begin(),
                       batches[first].second.parcels().end());
      return archive.receive(parcels);
    };
    const log::Receipt receipt = receive(0, batches.size());
    storedItems.add(receipt.stored);
    duplicates.add(receipt.duplicates);
    if (receipt.unreadable == 0) return;
    for (std::size_t i = 0; i < batches.size(); ++i) readable[i] = receive(i, i + 1).unreadable == 0;
  });

  Positions moved;
  for (std::size_t i = 0; i < batches.size(); ++i) {
    const Origin& origin = batches[i].first;
    const v1::fleet::LogBatch& batch = batches[i].second;
    // The cursor stays behind what could not be read, so that a newer hub will ask for it.
    if (!readable[i]) {
      countJunk();
      continue;
    }
    std::uint64_t& through = through_[origin];
    if (batch.after() <= through) through = std::max(through, batch.through());
    moved[origin] = through;
  }
  control.post([archived = events_.archived, moved] { archived(moved); });
}

void Archiver::settle(const Audit& audit, Link::Control& control) {
  const Seconds now = serverTime();
  for (const auto& claim : audit.claims) {
    const auto found = through_.find(claim.first);
    const std::uint64_t after = found != through_.end() ? found->second : 0;
    if (after >= claim.second) continue;
    Asked& asked = asked_[claim.first];
    if (now < asked.next) continue;
    asked.wait = std::exchange(asked.after, after) == after ? std::clamp(2 * asked.wait, firstWait, lastWait)
                                                            : firstWait;
    asked.next = now + asked.wait;
    control.post([missing = events_.missing, origin = claim.first, after] { missing(origin, after); });
  }
}

void Archiver::loadCursors() {
  streamCreated_ = 0;
  streamRead_ = 0;
  through_.clear();
  asked_.clear();
  std::istringstream text(readRegularFile(cursorsFile(dataFolder_)).bytes.value_or(""));
  std::string heading;
  std::string archive;
  if (!std::getline(text, heading) || heading != cursorsHeading) return;
  if (!(text >> std::quoted(archive)) || archive != identity_) return;
  text >> streamCreated_ >> streamRead_;
  Origin origin;
  for (std::uint64_t through = 0; text >> std::quoted(origin.first) >> std::quoted(origin.second) >> through;)
    through_[origin] = through;
}

// The archive's commits are on disk before the cursors that speak of them.
void Archiver::keepHouse() {
  withStore([this](log::Store& archive) {
    std::ostringstream text;
    text << cursorsHeading << '\n'
         << std::quoted(identity_) << ' ' << streamCreated_ << ' ' << streamRead_ << '\n';
    for (const auto& log : through_)
      text << std::quoted(log.first.first) << ' ' << std::quoted(log.first.second) << ' ' << log.second
           << '\n';
    if (text.str() != saved_) writeAtomically(cursorsFile(dataFolder_), text.str());
    saved_ = text.str();
    for (int step = 0; step < tidySteps; ++step) {
      if (!archive.tidy(retention_, log::wallTime()).more) break;
    }
  });
}

}  // namespace colla::server::fleet
