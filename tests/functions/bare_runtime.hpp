// A runtime with no score behind it, to call predefined functions with values built in C++.
#pragma once

#include <stdexcept>

#include "engine/functions/runtime.hpp"
#include "engine/functions/table.hpp"
#include "engine/value/fault.hpp"

namespace colla::engine {

inline Value predefined(std::string_view name) {
  const Callable* callable = findPredefined(name);
  if (!callable) throw std::invalid_argument("no function is named " + std::string(name));
  return Value::function(*callable);
}

class BareRuntime final : public Runtime {
 public:
  BareRuntime() { stepsLeft = INT64_MAX; }
  ~BareRuntime() override { stepsLeft = INT64_MAX; }

  Value call(std::string_view name, const Tab& args) { return apply(predefined(name), args); }

  void emit(Record::Body) override {}
  std::string where() const override { return {}; }
  // Each file holds its own path, so that every string also serves as a file's content.
  FileContent readFile(const std::string& path) override { return {path, {}}; }
  bool allowsSystem() const override { return false; }
  const Score& score() const override { return score_; }
  Value variable(std::string_view) override { return Value::real(0.1); }
  void setQuietly(std::string_view, Value) override {}
  Value evaluate(const std::string& text, const std::string&) override { return Value::string(text); }
  Value definition(std::string_view name) override {
    return findPredefined(name) ? predefined(name) : Value();
  }
  Tab instances(const Callable*) override { return {}; }
  void trace(const Callable*, bool) override {}

 private:
  Score score_{.events = {Event{.duration = {1}, .labels = {"A"}}, Event{.beat = {1}}}};
};

}  // namespace colla::engine
