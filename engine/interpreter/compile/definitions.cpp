#include "engine/interpreter/compile/definitions.hpp"

#include <re2/re2.h>

#include <algorithm>

#include "engine/interpreter/patterns/pattern.hpp"
#include "engine/limits.hpp"

namespace colla::engine {

Definitions::Definitions(Compiler& compiler, const ast::Score& written)
    : compiler_(compiler), written_(written) {}

void Definitions::declareNew() {
  while (bodies_.size() < written_.definitions.size()) {
    bodies_.push_back(std::visit([this](const auto& body) { return declare(body); },
                                 written_.definitions[bodies_.size()].body));
  }
}

Definitions::~Definitions() {
  for (Definition* definition : declared_) definition->declared = nullptr;
}

void Definitions::declareGlobals() {
  for (const std::vector<ast::Expr>* list : {&written_.globals, &written_.persistent}) {
    for (const ast::Expr& declaration : *list) {
      const Compiler::Resolved variable = compiler_.resolve(declaration.text);
      if (declaration.constant.is(Type::integer))
        compiler_.declareHistory(variable, declaration.constant.asInteger());
      variable.global->persistent |= list == &written_.persistent;
    }
  }
}

void Definitions::compileUpTo(std::size_t eventsBefore, std::size_t actionsBefore) {
  for (; compiled_ < bodies_.size(); ++compiled_) {
    const ast::Definition& next = written_.definitions[compiled_];
    if (std::pair(next.eventsBefore, next.actionsBefore) > std::pair(eventsBefore, actionsBefore)) return;
    const Compiler::Isolated isolated(compiler_);
    if (bodies_[compiled_]) bodies_[compiled_]();
  }
}

void Definitions::commit() {
  for (Definition* definition : declared_) {
    definition->callable = definition->declared;
    definition->function = dynamic_cast<const ScoreFunction*>(definition->callable);
  }
  for (const Work& work : commits_) work();
}

void Definitions::define(const Callable& callable, Span span) {
  Definition& definition = compiler_.program.definition(callable.name);
  definition.declared = &callable;
  if (!declared_.insert(&definition).second) {
    compiler_.reporter.warning(
        span, fmt::format("{} is defined again; this definition holds everywhere", callable.name));
  }
}

Definitions::Work Definitions::declare(const ast::Function& written) {
  auto& function = compiler_.keep<ScoreFunction>();
  function.declare(written.name, written.parameters);
  define(function, written.span);
  return [this, &function, &written] { function.compile(compiler_, written.parameters, written.body); };
}

Definitions::Work Definitions::declare(const ast::Process& written) {
  auto& process = compiler_.keep<Process>();
  process.declare(written.name, written.parameters);
  define(process, written.span);
  commits_.emplace_back([this, &process] { compiler_.program.processes.push_back(&process); });
  return [this, &process, &written] { process.compile(compiler_, written); };
}

void Definitions::addMethod(const std::string& name, const Process& type, const Callable& body) {
  auto& method = compiler_.keep<Method>();
  method.bind(body);
  Definition& definition = compiler_.program.definition("@" + name.substr(name.find_first_not_of("@:")));
  definition.isMethod = true;
  commits_.emplace_back([&definition, &type, &method] { definition.methods.emplace_back(&type, &method); });
}

Definitions::Work Definitions::declare(const ast::Object& written) {
  auto& type = compiler_.keep<Process>();
  type.kind = Process::Kind::object;
  type.declare(written.process.name, written.process.parameters);
  define(type, written.process.span);
  commits_.emplace_back([this, &type] { compiler_.program.processes.push_back(&type); });

  auto& predicate = compiler_.keep<IsObject>();
  predicate.bind(type);
  define(predicate, written.process.span);

  std::vector<Work> members;
  const auto declareFunction = [&](const ast::Function& source) -> const Callable& {
    auto& function = compiler_.keep<ScoreFunction>();
    function.declare(source.name, source.parameters);
    members.emplace_back(
        [this, &function, &source] { function.compile(compiler_, source.parameters, source.body); });
    return function;
  };
  for (const ast::Function& method : written.methods) addMethod(method.name, type, declareFunction(method));
  for (const ast::Function& source : written.broadcasts) {
    Broadcast*& broadcast = broadcasts_[source.name];
    const bool isNew = !broadcast;
    if (isNew) broadcast = &compiler_.keep<Broadcast>();
    broadcast->add(type, declareFunction(source));
    if (isNew) define(*broadcast, source.span);
  }
  for (const ast::Process& source : written.routines) {
    auto& routine = compiler_.keep<Process>();
    routine.kind = Process::Kind::routine;
    routine.declare(source.name, source.parameters);
    addMethod(source.name, type, routine);
    members.emplace_back([this, &routine, &source] { routine.compile(compiler_, source); });
  }

  return [this, &type, &written, members] {
    type.compile(compiler_, written.process);
    const Compiler::Scope fields(compiler_, &type.body->layout);
    for (const Work& member : members) member();
  };
}

Definitions::Work Definitions::declare(const ast::Track& written) {
  Program& program = compiler_.program;
  std::set<std::string> words;
  std::vector<std::shared_ptr<const RE2>> patterns;
  for (const ast::Track::Member& member : written.members) {
    if (!member.isPattern) {
      words.insert(member.name.text);
      continue;
    }
    patterns.push_back(std::make_shared<const RE2>(member.name.text, RE2::Quiet));
    if (!patterns.back()->ok())
      compiler_.reporter.error(member.name.span,
                               "this is no regular expression: " + patterns.back()->error());
  }
  const auto isThisOne = [name = written.name.text](const Track& track) { return track.name == name; };
  if (std::none_of(program.tracks.begin(), program.tracks.end(), isThisOne) &&
      program.tracks.size() + ++newTracks_ > limits::tracks) {
    compiler_.reporter.error(written.name.span, fmt::format("a score has at most {} tracks", limits::tracks));
  }

  Track track{written.name.text, [words, patterns](const std::string& text) {
                return words.contains(text) ||
                       std::any_of(patterns.begin(), patterns.end(),
                                   [&text](const auto& one) { return RE2::FullMatch(text, *one); });
              }};
  commits_.emplace_back([&program, isThisOne, track] {
    const auto old = std::find_if(program.tracks.begin(), program.tracks.end(), isThisOne);
    (old == program.tracks.end() ? program.tracks.emplace_back() : *old) = track;
    for (auto& entry : program.names) entry.second.tracks = program.tracksOf(entry.first);
  });
  return {};
}

Definitions::Work Definitions::declare(const ast::Pattern& written) {
  const std::string& name = written.name.text;
  if (compiler_.patterns.contains(name)) {
    compiler_.reporter.warning(written.name.span,
                               fmt::format("{} is defined again; this definition holds everywhere", name));
  }
  checkPattern(compiler_.reporter, written);
  compiler_.part.pinned = true;  // the pattern's places are in this text
  compiler_.patterns[name] = std::make_shared<const ast::Pattern>(written);
  commits_.emplace_back([this, name] { compiler_.program.patterns[name] = compiler_.patterns[name]; });
  return {};
}

}  // namespace colla::engine
