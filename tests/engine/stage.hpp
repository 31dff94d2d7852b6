// An engine with a host that keeps its files in memory and its records in a list.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "engine/engine.hpp"

namespace colla::engine::test {

class Stage final : public Host {
 public:
  explicit Stage(Options options = {}) : engine(*this, options) {}

  void emit(Record&& record) override;
  FileContent readFile(const std::string& path) override;

  // As "score.asco", at time 0. The engine takes it unless it has errors.
  std::vector<Diagnostic> load(const std::string& text);
  // Like advanceTo, but it also loads the scores that the engine asks for.
  void runTo(double seconds);
  // A step of the outside world, such as "1.5 set $x 3"; scores_test.cpp lists them. False if it is
  // malformed, before the last one, or after `latest` seconds.
  bool perform(const std::string& step, double latest = 1e9);

  // One line for each record of these types: "1.5 lamp 1 red" for a message, "2 missed 3" and so on.
  std::vector<std::string> lines(const std::set<std::string>& types = {"message", "error"}) const;

  std::map<std::string, std::string> files;
  std::vector<Record> records;
  Engine engine;

 private:
  std::size_t served_ = 0;
  int loadsLeft_ = 20;  // a score may load itself
  double lastStep_ = 0;
};

}  // namespace colla::engine::test
