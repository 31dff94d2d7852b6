// The texts in a machine: the main score, those preloaded, and what is evaluated live.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "engine/interpreter/runtime/program.hpp"

namespace colla::engine {

class Machine;

class Loader {
 public:
  explicit Loader(Machine& machine) : machine_(machine) {}

  static ProgramPtr emptyProgram();

  // Between instants.
  void load(ProgramPtr program);
  void preload(std::string alias, ProgramPtr program);
  void forgetPreloaded();

  // Frees live text whose actions are over.
  void sweep();

  const Part& mainPart() const;
  // Null when nothing was preloaded under that name.
  const Part* preloaded(const std::string& alias) const;
  // The text of the main score's own file.
  const std::string& text() const;

  // Inside an instant. Compiles actions and launches them.
  std::vector<Diagnostic> evaluate(std::string text, const std::string& origin);
  Value valueOf(const std::string& text, const std::string& origin);

  // What playstring_append has gathered.
  std::string pendingText;

 private:
  struct Preloaded {
    std::string alias;
    ProgramPtr original;
    const Part* part = nullptr;
  };
  // Live text that nothing else points into. It is freed once its actions are over.
  struct Fragment {
    std::unique_ptr<Part> part;
    Value exec;
    std::uint32_t firstBuffer = 0;
    std::uint32_t endBuffer = 0;
    std::unique_ptr<Holding> memory;
  };

  const Part* link(Program& into, const Program& original);
  void runOnLoad(const Part& part);
  const Part& keep(std::unique_ptr<Part> part, std::uint32_t firstBuffer);

  Machine& machine_;
  const Part* main_ = nullptr;
  std::vector<Preloaded> preloaded_;
  std::vector<Fragment> fragments_;
  std::size_t sweepAt_ = 0;
  Holding pinned_;  // live text with definitions, which stays until the next load
};

}  // namespace colla::engine
