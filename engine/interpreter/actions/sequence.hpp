// A sequence of actions: a group, the body of any other compound action, or what follows an event.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "engine/interpreter/runtime/activity.hpp"

namespace colla::engine {

class Compiler;

struct Step {
  Span span;
  std::uint64_t rank = 0;
  ast::Link link = ast::Link::start;
  Reach reach = Reach::inherited;
  Duration delay;
  // With neither, the step is only its delay.
  ExpressionPtr atomic;
  std::unique_ptr<Compound> compound;

  // The runs in which it was cancelled and in which it last ran away.
  mutable std::uint64_t cancelledIn = 0;
  mutable std::uint64_t ranAwayIn = 0;
  mutable int runaways = 0;
};

struct Block final : Compound {
  Ref<Activity> instantiate(Machine& machine, Origin origin) const override;
  // Instantiates it, gives its first locals their values, and begins it.
  Ref<Activity> launch(Machine& machine, Origin origin, std::span<const Value> values = {}) const;

  Layout layout;
  std::vector<std::unique_ptr<Step>> steps;
  // Tight actions taken out of an event's sequence, each with its distance from the event.
  std::vector<std::unique_ptr<Block>> hoisted;
  bool hasLinks = false;
  bool endless = false;  // an object
};

struct BlockOptions {
  std::vector<std::string> parameters;
  std::span<const ast::Attribute> attributes;
  std::span<const ast::EndClause> endClauses;
  Span span;
  std::function<void(std::size_t)> beforeAction;
};

std::unique_ptr<Block> compileBlock(Compiler& compiler, const ast::Sequence& written,
                                    const BlockOptions& options = {});

// An event's sequence is loose, but a tight action in it must wait for its own nearest event.
void hoistTightActions(Block& block);

}  // namespace colla::engine
