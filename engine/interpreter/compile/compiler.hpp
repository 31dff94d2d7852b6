// What every part of the compiler shares: the scopes in which names are found. Each construct is
// compiled in the file that also runs it, under actions/ or expressions/.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "engine/interpreter/runtime/program.hpp"
#include "engine/interpreter/runtime/traits.hpp"

namespace colla::engine {

// Whether "@sin" is a function or "$RT_TEMPO" a system variable.
bool isKnownName(Program& program, const std::string& name);

class Compiler {
 public:
  // A variable lives in a slot of the running function, in an action's frame, or in the program.
  struct Resolved {
    std::optional<std::uint32_t> slot;
    VariableRef variable;
    Layout::Slot* local = nullptr;
    Global* global = nullptr;
  };

  // Opens a scope until it goes out of C++'s: with a layout for an action's locals, else for slots.
  class Scope {
   public:
    explicit Scope(Compiler& compiler, Layout* layout = nullptr);
    ~Scope() { compiler_.state_.scopes.pop_back(); }
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;

   private:
    Compiler& compiler_;
  };

 private:
  struct Level {
    Layout* layout = nullptr;
    std::vector<std::pair<std::string, std::uint32_t>> slots;
  };
  struct State {
    std::vector<Level> scopes;
    std::uint32_t slotCount = 0;
    std::vector<VariableRef>* watched = nullptr;
    std::vector<const Name*> labels;
  };

 public:
  // For the body of a definition: hides every scope around it.
  class Isolated {
   public:
    explicit Isolated(Compiler& compiler) : compiler_(compiler), outer_(std::exchange(compiler.state_, {})) {}
    ~Isolated() { compiler_.state_ = std::move(outer_); }
    Isolated(const Isolated&) = delete;
    Isolated& operator=(const Isolated&) = delete;

   private:
    Compiler& compiler_;
    State outer_;
  };

  Compiler(Program& target, Part& into, Reporter& errors) : program(target), part(into), reporter(errors) {}

  // Inside a function or a standalone expression. Null for an absent one.
  ExpressionPtr expression(const ast::Expr& expr);
  std::vector<ExpressionPtr> expressions(std::span<const ast::Expr> exprs);
  // Where an action holds it: it gets slots of its own.
  ExpressionPtr standalone(const ast::Expr& expr);
  Watched watched(const ast::Expr& expr);
  Duration duration(const ast::Duration& written);

  void beginFunction() { state_.slotCount = 0; }
  std::uint32_t declareSlot(const std::string& name);
  std::uint32_t slotCount() const { return state_.slotCount; }
  // With `reads`, a variable that is not a slot is watched, if this is a watched expression.
  Resolved resolve(const std::string& name, bool reads = true);
  // For what only an action's variable or a global can be the target of.
  VariableRef assignable(const ast::Expr& variable);
  bool isLocal(const std::string& name) const;
  std::vector<std::string> visibleLocals(bool slotsOnly) const;
  bool seesFrames() const;

  void declareHistory(const Resolved& variable, std::size_t length);
  // At least `length`; without one, a default unless a declaration has said.
  void needHistory(const Resolved& variable, std::optional<std::size_t> length);

  // The labels of the actions around the one being compiled.
  std::vector<const Name*>& labels() { return state_.labels; }
  // Ranks follow the text, though its sections (the opening, then each event) are compiled in any order.
  void beginSection(std::size_t section) {
    constexpr std::uint64_t ranksPerSection = 1 << 28;
    rank_ = firstRank_ + section * ranksPerSection;
  }
  std::uint64_t nextRank() {
    program.ranks = std::max(program.ranks, ++rank_);
    return rank_;
  }
  // The definition that a name stands for, with a warning if it has none.
  Definition& use(const std::string& name, Span span);
  // Keeps a function or a process for as long as the program.
  template <typename Kind>
  Kind& keep() {
    part.pinned = true;
    return static_cast<Kind&>(*part.callables.emplace_back(std::make_unique<Kind>()));
  }

  // For checks that need the whole text.
  void atEnd(std::function<void()> check) { checks_.push_back(std::move(check)); }
  void finish();

  Program& program;
  Part& part;
  Reporter& reporter;
  Program::Patterns patterns;  // those of this text, which are not yet in force

 private:
  State state_;
  std::uint64_t firstRank_ = program.ranks;
  std::uint64_t rank_ = firstRank_;
  std::vector<VariableRef>* nextWatched_ = nullptr;
  std::set<const void*> declaredHistories_;
  std::set<const Definition*> warned_;
  std::vector<std::function<void()>> checks_;
};

// Makes a node that knows its place.
template <typename Node, typename... Args>
ExpressionPtr makeNode(Span span, Args&&... args) {
  ExpressionPtr node = std::make_unique<Node>(std::forward<Args>(args)...);
  node->span = span;
  return node;
}

}  // namespace colla::engine
