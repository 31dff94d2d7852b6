// What a predefined function may ask of the running engine.
#pragma once

#include <optional>
#include <random>
#include <span>
#include <string>
#include <string_view>

#include "engine/load.hpp"
#include "engine/record.hpp"
#include "engine/value/cycles.hpp"
#include "engine/value/value.hpp"

namespace colla::engine {

// The complaint about a call with too many or too few arguments.
std::string arityProblem(const Callable& callable, std::size_t given);

class Runtime {
 public:
  struct OscFormat {
    bool arrays = false;
    bool doubles = false;
    bool int64s = false;
  };

  virtual ~Runtime() = default;

  // Calls a function, map, nim or process. It may run any score code, which may change any tab or
  // map: hold no iterator or reference into one across it.
  Value apply(const Value& callee, std::span<const Value> args);

  virtual void emit(Record::Body record) = 0;
  // The place of the running action, for records that carry one.
  virtual std::string where() const = 0;
  // Whether the running action stands in text that was evaluated during the run, or in no text.
  virtual bool isEvaluated() const { return false; }
  virtual FileContent readFile(const std::string& path) = 0;
  virtual bool allowsSystem() const = 0;
  virtual const Score& score() const = 0;

  // Variables by name, with the $, as seen from the running action. Setting one wakes no whenever,
  // and makes a global if there is no such variable.
  virtual Value variable(std::string_view name) = 0;
  virtual void setQuietly(std::string_view name, Value value) = 0;

  // The value of one expression in score syntax, as toSource writes it. `origin` names it in errors.
  virtual Value evaluate(const std::string& text, const std::string& origin) = 0;

  // By full name ("@sin", "::fade", "obj::Metro"). Undef when nothing is defined so.
  virtual Value definition(std::string_view name) = 0;
  // The execs of the live instances of a process or object type, oldest first, or of all with null.
  virtual Tab instances(const Callable* process) = 0;
  // Starts or stops tracing one function of the score, or all with null.
  virtual void trace(const Callable* function, bool on) = 0;
  // False unless the exec is a running scenario, or an action in one.
  virtual bool moveScenario(const Exec& /*exec*/, double /*seconds*/) { return false; }

  CycleCollector cycles;
  // The standard fixes this generator's output, but not that of its distributions.
  std::mt19937_64 random;
  OscFormat oscFormat;
  Map regexKeys;  // @r_compile: the pattern stored under each key
};

}  // namespace colla::engine
