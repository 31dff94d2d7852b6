// Compiles labels, attributes and end clauses.
#include "engine/interpreter/actions/actions.hpp"
#include "engine/interpreter/sync/strategy.hpp"

namespace colla::engine {
namespace {

Traits::Extras& extrasOf(Traits& traits) {
  if (!traits.extras) traits.extras = std::make_unique<Traits::Extras>();
  return *traits.extras;
}

void addAttribute(Compiler& compiler, Traits& traits, const ast::Attribute& attribute) {
  const std::string& name = attribute.name;
  if (name == "label") {
    Name& label = compiler.program.name(attribute.labels[0].text);
    label.labelled.push_back(&traits);
    traits.labels.push_back(&label);
    compiler.part.pinned = true;
  } else if (name == "tight" || name == "loose" || name == "target" || name == "sync") {
    if (name != "sync")
      traits.sync = name == "tight" ? Sync::tight : name == "loose" ? Sync::loose : Sync::target;
    if (name == "target" || name == "sync" || !attribute.labels.empty())
      addToStrategy(compiler, extrasOf(traits).strategy, attribute);
  } else if (name == "local" || name == "global") {
    traits.reach = name == "local" ? Reach::local : Reach::global;
  } else if (name == "progressive" || name == "conservative") {
    traits.progressive = name == "progressive";
  } else if (name == "tempo") {
    extrasOf(traits).tempo = compiler.watched(attribute.value.amount);
    compiler.part.pinned = true;  // its clock may be inherited by what outlives it
  } else if (name == "latency") {
    extrasOf(traits).latency = compiler.duration(attribute.value);
  } else if (name == "ante" || name == "post" || name == "coef" || name == "kill") {
    compiler.reporter.warning(attribute.span, fmt::format("Colla ignores @{}", name));
  }
  traits.exclusive |= name == "exclusive";
  traits.immediate |= name == "immediate";
  traits.persistent |= name == "persistent";
}

void addEndClause(Compiler& compiler, Traits::Extras& extras, const ast::EndClause& clause) {
  const ast::Expr& limit = clause.limit.amount;
  if (clause.kind == ast::EndClause::Kind::until) {
    extras.until.push_back(compiler.standalone(limit));
  } else if (clause.kind == ast::EndClause::Kind::whilst) {
    extras.until.push_back(compiler.standalone({ast::Expr::Kind::negation, limit.span, "!", {limit}}));
  } else if (clause.limit.unit == Unit::count) {
    extras.count = compiler.standalone(limit);
  } else {
    extras.during.push_back(compiler.duration(clause.limit));
  }
}

}  // namespace

Traits::Extras::Extras() = default;
Traits::Extras::~Extras() = default;

const ast::Attribute* findAttribute(std::span<const ast::Attribute> attributes, std::string_view name) {
  const ast::Attribute* found = nullptr;
  for (const ast::Attribute& attribute : attributes) found = attribute.name == name ? &attribute : found;
  return found;
}

TraitsScope::TraitsScope(Compiler& compiler, Traits& traits, const BlockOptions& written)
    : compiler_(compiler), outerLabels_(compiler.labels().size()) {
  traits.span = written.span;
  traits.rank = compiler.nextRank();
  ast::Sequence handlers;
  for (const ast::Attribute& attribute : written.attributes) {
    addAttribute(compiler, traits, attribute);
    if (attribute.name == "abort")
      handlers.actions.push_back({.span = attribute.span, .body = ast::Group{attribute.body}});
  }
  if (!handlers.actions.empty()) extrasOf(traits).onAbort = compileBlock(compiler, handlers);
  for (const ast::EndClause& clause : written.endClauses) addEndClause(compiler, extrasOf(traits), clause);
  compiler.labels().insert(compiler.labels().end(), traits.labels.begin(), traits.labels.end());
}

}  // namespace colla::engine
