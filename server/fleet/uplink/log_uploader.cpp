#include "server/fleet/uplink/log_uploader.hpp"

#include <algorithm>

#include "colla/v1/fleet.pb.h"
#include "server/fleet/nats/fragments.hpp"
#include "server/fleet/nats/subjects.hpp"
#include "server/support/metrics.hpp"

namespace colla::server::fleet {
namespace {

const std::string destination = "nats";
constexpr std::size_t batchBytes = 512 << 10;
// Between looks at the log: the archive's lag against idle work.
constexpr Seconds lookInterval{0.2};
// Between writes of the acknowledged position. What a crash forgets is sent twice, and stored once.
constexpr Seconds saveInterval{1};

metrics::Number backlog("outbox_backlog", "Items of the log that the broker has yet to acknowledge.");
metrics::Number sentBytes("outbox_sent_bytes_total", "Bytes of the log that the broker has acknowledged.");
metrics::Number resends("outbox_resends_total", "Times that a hub has had part of the log sent again.");

}  // namespace

LogUploader::LogUploader(std::string dataFolder, const std::string& name, Progress progress)
    : dataFolder_(std::move(dataFolder)),
      subject_(subjectOf(logSubject, name)),
      progress_(std::move(progress)) {}

void LogUploader::resend(std::string log, std::uint64_t after) {
  const std::lock_guard lock(mutex_);
  if (!resend_ || resend_->first != log || after < resend_->second) resend_.emplace(std::move(log), after);
}

void LogUploader::run(Connection& connection, Link::Control& control) {
  connection.openStream(logStream);
  for (Seconds saveTime{};;) {
    // Read first, so that the last look at the log comes after its last commit.
    const bool last = control.stopping();
    connection.check();
    const bool busy = upload(connection);
    if (serverTime() >= saveTime || last) {
      save();
      saveTime = serverTime() + saveInterval;
    }
    tell(control);
    control.working();
    if (busy) continue;
    if (last) return;
    control.rest(lookInterval);
  }
}

void LogUploader::idle(Link::Control& control) {
  save();
  tell(control);
}

void LogUploader::withStore(const std::function<void(log::Store&)>& work) {
  try {
    if (!store_ || store_->hasMoved()) {
      store_.emplace(dataFolder_, log::Store::Mode::create);
      furthest_ = saved_ = store_->attach(destination);
      uploaded_ = {store_->identity(), furthest_, furthest_};
    }
    work(*store_);
  } catch (const std::exception& error) {
    store_.reset();
    throw LocalFault(std::string("cannot send the log to the hubs: ") + error.what());
  }
}

bool LogUploader::upload(Connection& connection) {
  v1::fleet::LogBatch batch;
  withStore([&](log::Store& store) {
    std::unique_lock lock(mutex_);
    const auto wish = std::exchange(resend_, std::nullopt);
    lock.unlock();
    if (wish && wish->first == uploaded_.log && wish->second < uploaded_.acknowledged) {
      uploaded_.acknowledged = wish->second;
      resends.add();
    }
    batch.set_log(uploaded_.log);
    batch.set_after(uploaded_.acknowledged);
    // If the rest has been deleted here, an empty batch tells the hubs to stop asking for it.
    batch.set_through(furthest_);
    for (log::Parcel& parcel : store.unsent(destination, uploaded_.acknowledged, batchBytes)) {
      batch.set_through(parcel.position);
      batch.add_parcels(std::move(parcel.bytes));
    }
  });
  if (batch.through() == batch.after()) return false;
  const std::string bytes = batch.SerializeAsString();
  split(bytes, connection.payloadBytes(),
        [&](std::string_view fragment) { connection.store(subject_, fragment); });
  uploaded_.acknowledged = batch.through();
  furthest_ = std::max(furthest_, uploaded_.acknowledged);
  sentBytes.add(bytes.size());
  return true;
}

void LogUploader::save() {
  withStore([this](log::Store& store) {
    if (saved_ != furthest_) store.acknowledge(destination, furthest_);
    saved_ = furthest_;
  });
}

void LogUploader::tell(Link::Control& control) {
  withStore([this](log::Store& store) {
    uploaded_.head = std::max<std::uint64_t>(store.lastPosition(), furthest_);
  });
  backlog.set(uploaded_.head - uploaded_.acknowledged);
  if (std::exchange(told_, uploaded_) != uploaded_)
    control.post([progress = progress_, uploaded = uploaded_] { progress(uploaded); });
}

}  // namespace colla::server::fleet
