#include "server/live/stream_writer.hpp"

#include <utility>

#include "server/follower/listener_commands.hpp"
#include "server/support/metrics.hpp"

namespace colla::server {

namespace record = engine::record;

void StreamWriter::add(engine::Record&& record) {
  shedding_ = shedding_ || backlog() >= limit_;
  const engine::Seconds time = record.time;
  if (!shedding_ || std::holds_alternative<record::TransportChange>(record.body)) {
    add(time, std::move(record));
  } else if (const auto* variable = std::get_if<record::Variable>(&record.body)) {
    engine::Record& slot = held_[variable->name];
    slot = std::move(record);
  } else if (std::holds_alternative<record::Position>(record.body)) {
    held_[""] = std::move(record);
  } else if (const auto* setting = std::get_if<record::ListenerSetting>(&record.body);
             setting != nullptr && follower::SettingsMirror().take(*setting)) {
    // The desk shows these. One that the listener refuses must not take the place of one that it obeyed.
    engine::Record& slot = held_["antescofo::" + setting->name];
    slot = std::move(record);
  } else {
    ++dropped_;
    warning_.time = time;
    warning_.runStart = record.runStart;
  }
}

void StreamWriter::add(engine::Seconds time, Entry::Body body) {
  batch_.push_back({++seq_, time, std::move(body)});
}

void StreamWriter::flush() {
  if (shedding_ && backlog() < limit_ / 2) {
    shedding_ = false;
    if (dropped_ > 0) {
      warning_.body =
          record::Warning{"", "the score makes records faster than they can be sent; clients missed " +
                                  std::to_string(std::exchange(dropped_, 0))};
      add(warning_.time, warning_);
    }
    for (const auto& held : std::exchange(held_, {})) add(held.second.time, held.second);
  }
  metrics::recordBacklog.set(static_cast<std::int64_t>(backlog()));
  if (batch_.empty()) return;
  *unread_ += batch_.size();
  const auto release = [unread = unread_](const std::vector<Entry>* entries) {
    *unread -= entries->size();
    delete entries;
  };
  reader_(Batch(new std::vector<Entry>(std::exchange(batch_, {})), release));
}

}  // namespace colla::server
