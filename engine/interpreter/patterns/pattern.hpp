// What the compiler needs of temporal patterns.
#pragma once

#include <memory>

#include "engine/interpreter/compile/compiler.hpp"

namespace colla::engine {

struct Compound;

// Refuses a pattern that could not be matched as time goes by.
void checkPattern(Reporter& reporter, const ast::Pattern& pattern);

std::unique_ptr<Compound> compilePatternWhenever(Compiler& compiler, const ast::Action& action,
                                                 const ast::Whenever& whenever);

}  // namespace colla::engine
