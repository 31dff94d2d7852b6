#include "server/support/metrics.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <ctime>
#include <map>

#include "server/support/linux/process.hpp"

namespace colla::server::metrics {
namespace {

// Filled before main, and only read after.
std::map<std::string_view, const Metric*>& registry() {
  static std::map<std::string_view, const Metric*> all;
  return all;
}

// Under the names that Prometheus's own libraries give them.
std::string printProcess() {
  std::string text;
  const auto add = [&text](std::string_view name, auto value, std::string_view help) {
    text += fmt::format("# HELP process_{0} {1}\n# TYPE process_{0} {2}\nprocess_{0} {3}\n", name, help,
                        name.ends_with("_total") ? "counter" : "gauge", value);
  };
  add("cpu_seconds_total", static_cast<double>(std::clock()) / CLOCKS_PER_SEC, "Processor time used.");
  add("open_fds", os::openDescriptors(), "Open file descriptors.");
  add("resident_memory_bytes", os::residentBytes(), "Memory in use.");
  return text;
}

}  // namespace

Histogram cueLateness("cue_lateness_seconds", "How long after its date each message left.",
                      {0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 1});
Number recordBacklog("record_backlog", "Records on their way from the engine to the network.");

Metric::Metric(std::string_view name, std::string_view help) : name_(name), help_(help) {
  registry().emplace(name, this);
}

void Metric::printHeading(std::string& text, std::string_view type) const {
  text += fmt::format("# HELP colla_{0} {1}\n# TYPE colla_{0} {2}\n", name_, help_, type);
}

void Number::print(std::string& text) const {
  printHeading(text, name_.ends_with("_total") ? "counter" : "gauge");
  text += fmt::format("colla_{} {}\n", name_, value_.load());
}

Histogram::Histogram(std::string_view name, std::string_view help, std::initializer_list<double> bounds)
    : Metric(name, help), bounds_(bounds), counts_(bounds.size() + 1) {}

void Histogram::observe(double value) {
  const auto bucket = std::lower_bound(bounds_.begin(), bounds_.end(), value) - bounds_.begin();
  counts_[bucket].fetch_add(1, std::memory_order_relaxed);
  sum_.fetch_add(value, std::memory_order_relaxed);
}

void Histogram::print(std::string& text) const {
  printHeading(text, "histogram");
  std::uint64_t count = 0;
  for (std::size_t bucket = 0; bucket < counts_.size(); ++bucket) {
    count += counts_[bucket];
    const std::string bound = bucket < bounds_.size() ? fmt::format("{}", bounds_[bucket]) : "+Inf";
    text += fmt::format("colla_{}_bucket{{le=\"{}\"}} {}\n", name_, bound, count);
  }
  text += fmt::format("colla_{0}_sum {1}\ncolla_{0}_count {2}\n", name_, sum_.load(), count);
}

std::string print() {
  std::string text;
  for (const auto& named : registry()) named.second->print(text);
  return text + printProcess();
}

}  // namespace colla::server::metrics
