// Compiles each kind of compound action. Each is defined in the file named for it.
#pragma once

#include <memory>

#include "engine/interpreter/actions/sequence.hpp"
#include "engine/interpreter/compile/compiler.hpp"

namespace colla::engine {

// The attribute's last occurrence, or null.
const ast::Attribute* findAttribute(std::span<const ast::Attribute> attributes, std::string_view name);

// Fills in an action's traits, and names it to those inside it until this goes out of scope.
class TraitsScope {
 public:
  TraitsScope(Compiler& compiler, Traits& traits, const BlockOptions& written);
  TraitsScope(Compiler& compiler, Traits& traits, const ast::Action& action)
      : TraitsScope(compiler, traits, {{}, action.attributes, action.endClauses, action.span, {}}) {}
  ~TraitsScope() { compiler_.labels().resize(outerLabels_); }
  TraitsScope(const TraitsScope&) = delete;
  TraitsScope& operator=(const TraitsScope&) = delete;

 private:
  Compiler& compiler_;
  std::size_t outerLabels_;
};

std::unique_ptr<Compound> compileAction(Compiler& compiler, const ast::Action& action, const ast::Loop& loop);
std::unique_ptr<Compound> compileAction(Compiler& compiler, const ast::Action& action,
                                        const ast::Whenever& whenever);
std::unique_ptr<Compound> compileAction(Compiler& compiler, const ast::Action& action,
                                        const ast::Forall& forall);
std::unique_ptr<Compound> compileAction(Compiler& compiler, const ast::Action& action,
                                        const ast::Switch& choice);
std::unique_ptr<Compound> compileAction(Compiler& compiler, const ast::Action& action,
                                        const ast::Curve& curve);
std::unique_ptr<Compound> compileAction(Compiler& compiler, const ast::Action& action,
                                        const ast::ProcessCall& call);

}  // namespace colla::engine
