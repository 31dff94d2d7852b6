// Evaluates what must be known at load, such as a tempo, in a machine that can touch nothing.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "engine/engine.hpp"
#include "engine/interpreter/compile/compiler.hpp"

namespace colla::engine {

class Constants final : private Host {
 public:
  explicit Constants(Compiler& compiler);
  ~Constants() override;

  // Reports, and gives nothing, unless it is a number from `least` to `most`.
  std::optional<double> number(const ast::Expr& expr, std::string_view what, double least, double most);

 private:
  Value evaluate(const ast::Expr& expr, std::string& problem);
  void emit(Record&& /*record*/) override {}
  FileContent readFile(const std::string& /*path*/) override { return {{}, "no file is read at load"}; }

  Compiler& compiler_;
  std::unique_ptr<Machine> machine_;
  std::int64_t steps_ = limits::instantSteps;  // left for all the constants of this text
};

}  // namespace colla::engine
