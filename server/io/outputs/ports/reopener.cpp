#include <utility>

#include "server/io/outputs/ports/ports.hpp"

namespace colla::server::outputs {
namespace {

// Wake-ups against how soon a loss is noticed.
constexpr Seconds checkPeriod{0.2};

}  // namespace

Reopener::Reopener(std::string name, Job job, HealthReport report)
    : job_(std::move(job)), report_(std::move(report)), strand_(std::move(name)) {
  strand_.post([this] { tick(); });
}

Reopener::~Reopener() {
  strand_.await([this] {
    timer_.cancel();
    job_.close();
  });
  strand_.stop();
}

void Reopener::use(Task work) {
  // Only a strand that carries cues runs in real time; the synthesiser's reads soundfonts.
  if (!std::exchange(realtimeRequested_, true)) strand_.requestRealtime();
  strand_.post([this, work = std::move(work)] {
    if (health_.state == Health::State::ready) attempt(work);
  });
}

void Reopener::attempt(const Task& work) {
  try {
    work();
  } catch (const std::exception& error) {
    const Health failed{Health::State::failed, error.what()};
    if (std::exchange(health_, failed) != failed) report_(health_);
    job_.close();
    timer_.at(serverTime() + job_.retryPeriod, [this] { tick(); });
  }
}

void Reopener::tick() {
  attempt([this] {
    if (health_.state == Health::State::ready) {
      job_.check();
    } else {
      health_ = job_.open();
      report_(health_);
    }
    timer_.at(serverTime() + checkPeriod, [this] { tick(); });
  });
}

}  // namespace colla::server::outputs
