// @tempovar: a variable whose updates conduct, as the musician's events do.
#pragma once

#include <string>

#include "engine/interpreter/runtime/expression.hpp"
#include "engine/interpreter/runtime/leader.hpp"

namespace colla::engine {

class Compiler;

ExpressionPtr compileTempoVariable(Compiler& compiler, const ast::Expr& expr);

// Until its declaration has run, it expects one update a beat at 60 BPM.
Leader& tempoVariable(Machine& machine, const std::string& name);

}  // namespace colla::engine
