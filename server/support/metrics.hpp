// The numbers at /metrics. Define one as a global beside what it measures; any thread may then
// change it, the audio callback too.
#pragma once

#include <atomic>
#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

namespace colla::server::metrics {

class Metric {
 public:
  // Both are literals. `name` gets "colla_" before it.
  Metric(std::string_view name, std::string_view help);
  virtual ~Metric() = default;
  virtual void print(std::string& text) const = 0;

 protected:
  void printHeading(std::string& text, std::string_view type) const;

  std::string_view name_;
  std::string_view help_;
};

// A counter if its name ends in "_total", and otherwise a gauge.
class Number : public Metric {
 public:
  using Metric::Metric;
  void add(std::int64_t amount = 1) { value_.fetch_add(amount, std::memory_order_relaxed); }
  void set(std::int64_t value) { value_.store(value, std::memory_order_relaxed); }
  void print(std::string& text) const override;

 private:
  std::atomic<std::int64_t> value_ = 0;
};

class Histogram : public Metric {
 public:
  // `bounds` rise.
  Histogram(std::string_view name, std::string_view help, std::initializer_list<double> bounds);
  void observe(double value);
  void print(std::string& text) const override;

 private:
  std::vector<double> bounds_;
  std::vector<std::atomic<std::uint64_t>> counts_;  // one more than the bounds
  std::atomic<double> sum_ = 0;
};

// The engine's service keeps these.
extern Histogram cueLateness;  // seconds
extern Number recordBacklog;

// All of them, in Prometheus's text format.
std::string print();

}  // namespace colla::server::metrics
