#include "server/fleet/nats/channel.hpp"

#include <algorithm>
#include <atomic>
#include <deque>
#include <utility>

#include "server/fleet/nats/fragments.hpp"
#include "server/fleet/nats/subjects.hpp"

namespace colla::server::fleet {
namespace {

// How soon a lost connection is noticed when there is nothing to send.
constexpr Seconds checkInterval{0.2};
// Messages waiting in each direction. A hub asks each of its servers a few things at once.
constexpr std::size_t mostWaiting = 4096;

}  // namespace

class Channel::Exchange : public Link::Job, public std::enable_shared_from_this<Exchange> {
 public:
  Exchange(std::vector<Listener> listeners, Task opened)
      : listeners_(std::move(listeners)), opened_(std::move(opened)) {}

  void run(Connection& connection, Link::Control& control) override {
    for (const Listener& listener : listeners_) listen(connection, listener, control);
    connection.flush();
    connection.check();
    open(true);
    control.post(opened_);
    bool proven = false;
    for (bool last = false; !last; control.rest(checkInterval)) {
      last = control.stopping();
      connection.check();
      while (const std::optional<Waiting> next = take()) {
        split(next->bytes, connection.payloadBytes(),
              [&](std::string_view fragment) { connection.publish(next->subject, fragment); });
        if (std::exchange(proven, true)) continue;
        connection.flush();
        connection.check();
        control.working();
      }
    }
    connection.flush();
  }

  void idle(Link::Control& /*control*/) override { open(false); }

  void add(const std::string& subject, int kind, std::string bytes) {
    const std::lock_guard lock(mutex_);
    if (const auto found = find(subject, kind); found != outgoing_.end()) {
      found->bytes = std::move(bytes);
    } else if (open_ && outgoing_.size() < mostWaiting) {
      outgoing_.push_back({subject, kind, std::move(bytes)});
    }
  }

  bool holds(const std::string& subject, int kind) {
    const std::lock_guard lock(mutex_);
    return find(subject, kind) != outgoing_.end();
  }

 private:
  struct Waiting {
    std::string subject;
    int kind = 0;
    std::string bytes;
  };

  void listen(Connection& connection, const Listener& listener, Link::Control& control) {
    connection.listen(listener.subject,
                      [this, &listener, &control, assembler = Assembler()](const Message& message) mutable {
                        const Seconds now = serverTime();
                        std::optional<std::string> whole = assembler.add(message, now);
                        if (!whole || incoming_ >= mostWaiting) return;
                        ++incoming_;
                        control.post([self = shared_from_this(), &listener,
                                      got = Message{message.subject, std::move(*whole)}, now] {
                          --self->incoming_;
                          listener.receive(got, now);
                        });
                      });
  }

  void open(bool connected) {
    const std::lock_guard lock(mutex_);
    open_ = connected;
    outgoing_.clear();
  }

  std::optional<Waiting> take() {
    const std::lock_guard lock(mutex_);
    if (outgoing_.empty()) return std::nullopt;
    Waiting next = std::move(outgoing_.front());
    outgoing_.pop_front();
    return next;
  }

  std::deque<Waiting>::iterator find(const std::string& subject, int kind) {
    return std::find_if(outgoing_.begin(), outgoing_.end(),
                        [&](const Waiting& one) { return one.kind == kind && one.subject == subject; });
  }

  const std::vector<Listener> listeners_;
  const Task opened_;
  std::atomic<std::size_t> incoming_ = 0;
  std::mutex mutex_;
  std::deque<Waiting> outgoing_;
  bool open_ = false;
};

Channel::Channel(std::vector<Broker> brokers, std::vector<Listener> listeners, Strand& home, Task opened,
                 Link::Report report)
    : exchange_(std::make_shared<Exchange>(std::move(listeners), std::move(opened))),
      link_(std::move(brokers), exchange_, home, std::move(report)) {}

void Channel::send(const std::string& subject, int kind, std::string bytes) {
  exchange_->add(subject, kind, std::move(bytes));
  link_.wake();
}

bool Channel::waiting(const std::string& subject, int kind) const { return exchange_->holds(subject, kind); }

}  // namespace colla::server::fleet
