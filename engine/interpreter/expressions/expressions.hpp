// Compiles each kind of expression. The comments name the files, which also hold how each runs.
#pragma once

#include "engine/interpreter/compile/compiler.hpp"

namespace colla::engine {

// variables.cpp
ExpressionPtr makeConstant(Value value, Span span);
ExpressionPtr makeSlotWrite(std::uint32_t slot, ExpressionPtr value, Span span);
ExpressionPtr compileWord(Compiler& compiler, const ast::Expr& expr);
ExpressionPtr compileVariable(Compiler& compiler, const std::string& name, Span span);
ExpressionPtr compileField(Compiler& compiler, const ast::Expr& expr);
ExpressionPtr compileAssignment(Compiler& compiler, const ast::Expr& expr);

// history.cpp
ExpressionPtr compileHistory(Compiler& compiler, const ast::Expr& expr);
// @date, @tab_history, @plot and the others that take variables, not values.
ExpressionPtr compileSpecialForm(Compiler& compiler, const std::string& name, std::span<const ast::Expr> args,
                                 Span span);
bool isSpecialForm(const std::string& name);

// arithmetic.cpp
ExpressionPtr compileNegation(Compiler& compiler, const ast::Expr& expr);
ExpressionPtr compileBinary(Compiler& compiler, const ast::Expr& expr);

// calls.cpp
ExpressionPtr compileDefinition(Compiler& compiler, const ast::Expr& expr);
ExpressionPtr compileCall(Compiler& compiler, const ast::Expr& expr);
ExpressionPtr compileMember(Compiler& compiler, const ast::Expr& expr);
ExpressionPtr compileMethod(Compiler& compiler, const ast::Expr& expr);
ExpressionPtr makeCall(Definition& callee, std::vector<ExpressionPtr> args, Span span);

// function.cpp
ExpressionPtr compileLambda(Compiler& compiler, const ast::Expr& expr);
ExpressionPtr withSlots(ExpressionPtr body, std::uint32_t count);

// data.cpp
ExpressionPtr compileIndex(Compiler& compiler, const ast::Expr& expr);
ExpressionPtr compileTab(Compiler& compiler, const ast::Expr& expr);
ExpressionPtr compileComprehension(Compiler& compiler, const ast::Expr& expr);
ExpressionPtr compileMap(Compiler& compiler, const ast::Expr& expr);
ExpressionPtr compileNim(Compiler& compiler, const ast::Expr& expr);

// control.cpp
ExpressionPtr compileChoice(Compiler& compiler, const ast::Expr& expr);
ExpressionPtr compileStatements(Compiler& compiler, const ast::Expr& expr);
ExpressionPtr compileRepeat(Compiler& compiler, const ast::Expr& expr);
ExpressionPtr compileEach(Compiler& compiler, const ast::Expr& expr);

// execs.cpp
ExpressionPtr compileActions(Compiler& compiler, const ast::Expr& expr);
ExpressionPtr compileAbort(Compiler& compiler, const ast::Expr& expr);
ExpressionPtr compileCancel(Compiler& compiler, const ast::Expr& expr);
ExpressionPtr compileAssertion(Compiler& compiler, const ast::Expr& expr);

// messages.cpp
ExpressionPtr compileMessage(Compiler& compiler, const ast::Expr& expr);
ExpressionPtr compileChannel(Compiler& compiler, const ast::Expr& expr);

}  // namespace colla::engine
