#include "server/log/retention.hpp"

#include <utility>

#include "server/support/failure.hpp"

namespace colla::server::log {
namespace {

// What a power cut can take, against the wear of a flash disk.
constexpr Seconds roundPeriod{2};
// Between two steps of removing, so that the writer gets the lock.
constexpr Seconds breather{0.05};

}  // namespace

RetentionWorker::RetentionWorker(std::filesystem::path dataFolder, const Retention& retention,
                                 Complain complain)
    : dataFolder_(std::move(dataFolder)), retention_(retention), complain_(std::move(complain)) {}

void RetentionWorker::start() {
  strand_.post([this] { timer_.at(serverTime() + roundPeriod / 4, [this] { round(); }); });
}

void RetentionWorker::stop() {
  strand_.stop();
  store_.reset();
}

void RetentionWorker::round() {
  Tidied tidied;
  try {
    if (!store_ || store_->hasMoved()) store_.emplace(dataFolder_, Store::Mode::existing);
    store_->recover();
    tidied = store_->tidy(retention_, wallTime());
    store_->sync();
    complain_(tidied.heldBack ? "the log is past its retention, because a hub has yet to be sent it; "
                                "\"colla log detach\" gives up on the hub"
                              : "");
  } catch (const Failure& failure) {
    store_.reset();
    const bool noLog = failure.kind() == Failure::Kind::notFound;
    complain_(noLog ? std::string() : std::string("the log cannot be tidied: ") + failure.what());
  }
  timer_.at(serverTime() + (tidied.more ? breather : roundPeriod), [this] { round(); });
}

}  // namespace colla::server::log
