// Processes, and the objects that are made of them.
#pragma once

#include <memory>
#include <vector>

#include "engine/interpreter/actions/sequence.hpp"
#include "engine/interpreter/expressions/function.hpp"

namespace colla::engine {

struct Process final : ScoreCallable {
  enum class Kind { process, object, routine };

  void compile(Compiler& compiler, const ast::Process& written);
  // Launches an instance as a child of the running action, and gives its exec.
  Value call(Runtime& runtime, std::span<const Value> args) const override;

  Kind kind = Kind::process;
  std::unique_ptr<Block> body;
  // For a scenario: what runs in place of the body, with the body's traits and variables.
  std::unique_ptr<Compound> scenario;
};

// A function or a routine of an object type. Its first argument is the object.
struct Method final : Callable {
  void bind(const Callable& inner);
  Value call(Runtime& runtime, std::span<const Value> args) const override;

  const Callable* body = nullptr;
};

// A function that runs in every live object whose type has it.
struct Broadcast final : Callable {
  void add(const Process& type, const Callable& body);
  Value call(Runtime& runtime, std::span<const Value> args) const override;

  std::vector<std::pair<const Process*, const Callable*>> bodies;
};

// @is_obj_NAME
struct IsObject final : Callable {
  void bind(const Process& wanted);
  Value call(Runtime& runtime, std::span<const Value> args) const override;

  const Process* type = nullptr;
};

}  // namespace colla::engine
