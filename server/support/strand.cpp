#include "server/support/strand.hpp"

// Boost 1.74's Asio uses std::exchange without including it.
#include <utility>

#include <boost/asio/executor_work_guard.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/posix/stream_descriptor.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/steady_timer.hpp>
#include <ctime>
#include <future>
#include <optional>
#include <thread>

#include "server/support/console_messages.hpp"
#include "server/support/linux/threads.hpp"
#include "server/support/metrics.hpp"

namespace colla::server {
namespace {

namespace asio = boost::asio;
using Clock = std::chrono::steady_clock;

const Clock::time_point origin = Clock::now();
// A score may ask for any delay; the clock's ticks overflow after 292 years.
constexpr Seconds farthest{3e9};
// Above every ordinary thread, and below PulseAudio's and JACK's, which start at 5.
constexpr int realTimePriority = 4;
// Over which a real-time thread's use of the processor is judged: a burst against a stalled machine.
constexpr Seconds loadWindow{0.25};
constexpr double greatestLoad = 0.8;

metrics::Number realTimeThreads("realtime_threads", "Threads that have real-time priority.");

Seconds threadTime() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
}

// Real-time priority for the calling thread. It is given up while the thread hardly rests, or a
// runaway score would starve the thread that hears "stop".
class Priority {
 public:
  Priority() {
    os::useExactTimers();
    set(true);
    allowed_ = high_;
  }
  ~Priority() { realTimeThreads.add(high_ ? -1 : 0); }
  Priority(const Priority&) = delete;
  Priority& operator=(const Priority&) = delete;

  void review() {
    const Seconds now = serverTime();
    if (!allowed_ || now - since_ < loadWindow) return;
    const Seconds used = threadTime();
    const double load = (used - std::exchange(used_, used)) / (now - std::exchange(since_, now));
    // An ordinary thread shares its processor, so it must use much less to count as calm.
    set(load < (high_ ? greatestLoad : greatestLoad / 4));
  }

 private:
  void set(bool high) {
    if (high == high_ || !os::setRealtimePriority(high ? std::optional(realTimePriority) : std::nullopt))
      return;
    high_ = high;
    realTimeThreads.add(high ? 1 : -1);
  }

  bool allowed_ = false;
  bool high_ = false;
  Seconds since_ = serverTime();
  Seconds used_ = threadTime();
};

}  // namespace

Seconds serverTime() { return Clock::now() - origin; }

struct Strand::State {
  asio::io_context context{1};
  asio::executor_work_guard<asio::io_context::executor_type> work{context.get_executor()};
  std::optional<Priority> priority;
  std::thread thread;
};

Strand::Strand(std::string name) : state_(std::make_unique<State>()) {
  state_->thread = std::thread([this, name = std::move(name)] {
    os::nameThread(name.c_str());
    while (!state_->context.stopped()) {
      try {
        state_->context.run_one();
        if (state_->priority) state_->priority->review();
      } catch (const std::exception& error) {
        console::error("fault on the " + name + " thread: " + error.what());
      }
    }
  });
}

Strand::~Strand() { stop(); }

void Strand::post(Task task) { asio::post(state_->context, std::move(task)); }

void Strand::await(const Task& task) {
  const auto job = std::make_shared<std::packaged_task<void()>>(task);
  std::future<void> done = job->get_future();
  post([job] { (*job)(); });
  done.get();
}

void Strand::stop() {
  if (!state_->thread.joinable()) return;
  post([this] { state_->context.stop(); });
  state_->thread.join();
}

void Strand::requestRealtime() {
  post([this] { state_->priority.emplace(); });
}

asio::io_context& Strand::context() { return state_->context; }

struct Timer::State {
  explicit State(asio::io_context& context) : timer(context) {}

  asio::steady_timer timer;
  // Asio cannot cancel a wait that has expired and is queued, so each wait checks that it is the last.
  std::uint64_t turn = 0;
};

Timer::Timer(Strand& strand) : state_(std::make_shared<State>(strand.context())) {}
Timer::~Timer() { cancel(); }

void Timer::at(Seconds time, Task task) {
  state_->timer.expires_at(origin + std::chrono::ceil<Clock::duration>(std::min(time, farthest)));
  state_->timer.async_wait(
      [state = state_, turn = ++state_->turn, task = std::move(task)](const boost::system::error_code&) {
        if (state->turn == turn) task();
      });
}

void Timer::cancel() {
  ++state_->turn;
  state_->timer.cancel();
}

struct InputWatch::State : std::enable_shared_from_this<State> {
  State(asio::io_context& context, int number, Task work)
      : descriptor(context, number), task(std::move(work)) {}

  void wait() {
    descriptor.async_wait(asio::posix::descriptor_base::wait_read,
                          [self = shared_from_this()](const boost::system::error_code& error) {
                            if (error || !self->descriptor.is_open()) return;
                            self->wait();
                            self->task();
                          });
  }

  asio::posix::stream_descriptor descriptor;
  Task task;
};

InputWatch::InputWatch(Strand& strand, int descriptor, Task task)
    : state_(std::make_shared<State>(strand.context(), descriptor, std::move(task))) {
  state_->wait();
}

InputWatch::~InputWatch() { state_->descriptor.release(); }

}  // namespace colla::server
