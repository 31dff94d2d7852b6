#include "server/fleet/nats/link.hpp"

#include <algorithm>
#include <utility>

#include "server/support/console_messages.hpp"
#include "server/support/failure.hpp"
#include "server/support/linux/threads.hpp"
#include "server/support/metrics.hpp"

namespace colla::server::fleet {
namespace {

// Between attempts, doubling. Less finds a returning broker sooner, and bothers an absent one more.
constexpr Seconds firstRetry{0.1};
constexpr Seconds lastRetry{2};
// For one attempt to connect, before the next begins beside it.
constexpr Seconds dialPatience{5};
// Attempts under way. One to a machine that is switched off lasts two minutes.
constexpr int mostAttempts = 32;

metrics::Number failures("nats_failures_total", "Connections to the broker that failed or were lost.");

}  // namespace

// libnats puts no limit on a name's look-up, the TLS handshake or the login, and cannot be interrupted
// in them. So each attempt has a thread, and the first that succeeds is taken, however late.
class Link::Dialer : public std::enable_shared_from_this<Dialer> {
 public:
  explicit Dialer(std::shared_ptr<Control> control) : control_(std::move(control)) {}

  // Until it has given one connection. Null when the link is stopping. Throws Failure.
  std::unique_ptr<Connection> dial(const Broker& broker) {
    const Seconds deadline = serverTime() + dialPatience;
    std::unique_lock lock(mutex_);
    const std::uint64_t turn = ++turn_;
    problem_.clear();
    if (!ready_ && attempts_ < mostAttempts) {
      std::thread([self = shared_from_this(), broker, turn] { self->attempt(broker, turn); }).detach();
      ++attempts_;
    }
    while (!ready_) {
      if (!problem_.empty()) throw Failure(Failure::Kind::unavailable, problem_);
      if (serverTime() >= deadline) throw Failure(Failure::Kind::unavailable, "it does not answer");
      if (control_->stopping()) return nullptr;
      lock.unlock();
      control_->rest(deadline - serverTime());
      lock.lock();
    }
    served_ = true;
    return std::move(ready_);
  }

 private:
  void attempt(const Broker& broker, std::uint64_t turn) {
    std::unique_ptr<Connection> made;
    std::string problem;
    try {
      made = std::make_unique<Connection>(broker);
    } catch (const std::exception& error) {
      problem = error.what();
    }
    {
      const std::lock_guard lock(mutex_);
      --attempts_;
      if (!ready_ && !served_) ready_.swap(made);
      if (turn == turn_) problem_ = problem;
    }
    control_->wake();
    made.reset();
    releaseThread();
  }

  const std::shared_ptr<Control> control_;
  std::mutex mutex_;
  std::unique_ptr<Connection> ready_;
  std::string problem_;  // of the latest attempt
  std::uint64_t turn_ = 0;
  int attempts_ = 0;
  bool served_ = false;
};

void Link::Control::post(Task task) {
  const std::lock_guard lock(mutex_);
  if (home_ != nullptr) home_->post(std::move(task));
}

void Link::Control::report(const std::string& trouble) {
  const std::lock_guard lock(mutex_);
  if (home_ == nullptr || stopping_ || trouble_ == trouble) return;
  trouble_ = trouble;
  home_->post([report = report_, trouble] { report(trouble); });
}

bool Link::Control::stopping() const {
  const std::lock_guard lock(mutex_);
  return stopping_;
}

void Link::Control::rest(Seconds time) {
  std::unique_lock lock(mutex_);
  changed_.wait_for(lock, time, [this] { return woken_ || stopping_; });
  woken_ = false;
}

void Link::Control::wake() {
  const std::lock_guard lock(mutex_);
  woken_ = true;
  changed_.notify_all();
}

Link::Link(std::vector<Broker> brokers, std::shared_ptr<Job> job, Strand& home, Report report) {
  control_->home_ = &home;
  control_->report_ = std::move(report);
  thread_ = std::thread([brokers = std::move(brokers), job = std::move(job), control = control_] {
    os::nameThread("colla-nats");
    keep(brokers, *job, control);
    releaseThread();
    const std::lock_guard lock(control->mutex_);
    control->done_ = true;
    control->changed_.notify_all();
  });
}

void Link::keep(const std::vector<Broker>& brokers, Job& job, const std::shared_ptr<Control>& control) {
  auto dialer = std::make_shared<Dialer>(control);
  Seconds retry = firstRetry;
  for (std::size_t turn = 0; !control->stopping(); ++turn) {
    const Broker& broker = brokers[turn % brokers.size()];
    std::optional<Seconds> connected;
    try {
      job.idle(*control);
      const std::unique_ptr<Connection> connection = dialer->dial(broker);
      if (!connection) return;
      dialer = std::make_shared<Dialer>(control);
      connected = serverTime();
      job.run(*connection, *control);
    } catch (const LocalFault& fault) {
      control->report(fault.what());
    } catch (const std::exception& error) {
      failures.add();
      // Of several addresses, all are tried before the operator is told.
      if (connected || turn + 1 >= brokers.size())
        control->report("cannot use the NATS broker at " + toText(broker.address) + ": " + error.what());
    }
    retry = connected && serverTime() - *connected > lastRetry ? firstRetry : std::min(2 * retry, lastRetry);
    const Seconds until = serverTime() + retry;
    while (serverTime() < until && !control->stopping()) control->rest(until - serverTime());
  }
}

void Link::stop(Seconds deadline) {
  if (!thread_.joinable()) return;
  std::unique_lock lock(control_->mutex_);
  control_->stopping_ = true;
  control_->changed_.notify_all();
  const bool done =
      control_->changed_.wait_for(lock, deadline - serverTime(), [this] { return control_->done_; });
  control_->home_ = nullptr;
  lock.unlock();
  done ? thread_.join() : thread_.detach();
}

Link::Report Outage::reporter(std::optional<std::string>& trouble) {
  return [this, &trouble](const std::string& now) {
    trouble = now;
    const std::optional<std::string>& text = live_ && live_->empty() ? log_ : live_;
    if (!text || std::exchange(raised_, text) == text) return;
    text->empty() ? console::info("connected to the NATS broker") : console::warning(*text);
    raise_(*text);
  };
}

}  // namespace colla::server::fleet
