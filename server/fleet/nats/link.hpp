// A thread that keeps a connection to the broker and does one job with it. Nothing else ever waits
// for the broker: when the thread is stuck at the end, it is left behind and cut off.
#pragma once

#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <stdexcept>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "server/fleet/nats/connection.hpp"
#include "server/support/strand.hpp"

namespace colla::server::fleet {

// A job's fault that is not the broker's doing. Its text is reported as it is.
struct LocalFault : std::runtime_error {
  using std::runtime_error::runtime_error;
};

class Link {
 public:
  // On the home strand, when it changes: what is wrong, or an empty text once all is well.
  using Report = std::function<void(const std::string& trouble)>;

  // A job's only way to the rest of the program. Any thread may use it.
  class Control {
   public:
    // Runs `task` on the home strand, unless the link has been stopped.
    void post(Task task);
    // Ends the trouble.
    void working() { report({}); }
    // The job should finish what is quick, and return.
    bool stopping() const;
    // Waits that long, or until the link is woken or stopping.
    void rest(Seconds time);

   private:
    friend class Link;
    void report(const std::string& trouble);
    void wake();

    mutable std::mutex mutex_;
    std::condition_variable changed_;
    Strand* home_ = nullptr;
    Report report_;
    std::optional<std::string> trouble_;
    bool woken_ = false;
    bool stopping_ = false;
    bool done_ = false;
  };

  // It may outlive the link, so it owns all that it uses outside `Control::post`.
  class Job {
   public:
    virtual ~Job() = default;
    // When it returns or throws, it is run again with a new connection.
    virtual void run(Connection& connection, Control& control) = 0;
    // Every few seconds at most, while there is no connection.
    virtual void idle(Control& /*control*/) {}
  };

  Link(std::vector<Broker> brokers, std::shared_ptr<Job> job, Strand& home, Report report);
  ~Link() { stop({}); }

  void wake() { control_->wake(); }
  // Lets the job finish until that server time. Nothing is posted afterwards.
  void stop(Seconds deadline);

 private:
  class Dialer;
  static void keep(const std::vector<Broker>& brokers, Job& job, const std::shared_ptr<Control>& control);

  std::shared_ptr<Control> control_ = std::make_shared<Control>();
  std::thread thread_;
};

// A server or a hub has two links, so that a backlog never holds the live state up. An outage troubles
// both, and is one alarm. On their home strand.
class Outage {
 public:
  explicit Outage(Link::Report raise) : raise_(std::move(raise)) {}

  Link::Report ofLive() { return reporter(live_); }
  Link::Report ofLog() { return reporter(log_); }
  bool connected() const { return live_ && live_->empty(); }

 private:
  Link::Report reporter(std::optional<std::string>& trouble);

  const Link::Report raise_;
  std::optional<std::string> live_;
  std::optional<std::string> log_;
  std::optional<std::string> raised_;
};

}  // namespace colla::server::fleet
