#include "engine/interpreter/runtime/loader.hpp"

#include <algorithm>

#include "engine/interpreter/actions/sequence.hpp"
#include "engine/interpreter/compile/compile.hpp"
#include "engine/interpreter/runtime/machine.hpp"

namespace colla::engine {

ProgramPtr Loader::emptyProgram() {
  ProgramPtr program(new Program);
  program->files[""] = "";
  program->parts.push_back(compileText(*program, "", "", {}, Role::score).part);
  return program;
}

// A preloaded score shares its definitions and variables with the main one, so it is compiled again, into it.
const Part* Loader::link(Program& into, const Program& original) {
  const FileReader kept = [&original](const std::string& path) {
    const auto found = original.files.find(path);
    return found == original.files.end() ? FileContent{{}, "no such file"} : FileContent{found->second, {}};
  };
  Compiled compiled =
      compileText(into, original.path, decodeText(original.files.at(original.path)), kept, Role::score);
  const bool failed = hasErrors(compiled.diagnostics);
  for (const Diagnostic& diagnostic : compiled.diagnostics) {
    if (diagnostic.severity == Diagnostic::Severity::error)
      machine_.emit(record::Error{toText(diagnostic.place), diagnostic.text});
  }
  into.parts.push_back(std::move(compiled.part));
  return failed ? nullptr : into.parts.back().get();
}

void Loader::load(ProgramPtr program) {
  if (machine_.conductor.state() != Transport::stopped) machine_.conductor.stop();
  if (!preloaded_.empty()) {
    ProgramPtr joint(new Program);
    for (Preloaded& one : preloaded_) one.part = link(*joint, *one.original);
    if (link(*joint, *program)) {
      joint->path = program->path;
      joint->files = std::move(program->files);
      program = std::move(joint);
    } else {
      forgetPreloaded();
    }
  }
  main_ = program->parts.back().get();
  machine_.replaceProgram(std::move(program));
  fragments_.clear();
  pinned_.set(0);
  machine_.emit(record::ScoreChange{main_->score->name});
  machine_.conductor.showPosition();
  machine_.conductor.expect();
  for (const Preloaded& one : preloaded_) {
    if (one.part) runOnLoad(*one.part);
  }
  runOnLoad(*main_);
}

void Loader::preload(std::string alias, ProgramPtr program) {
  std::erase_if(preloaded_, [&alias](const Preloaded& one) { return one.alias == alias; });
  const Part* part = link(machine_.program(), *program);
  if (!part) return;
  preloaded_.push_back({std::move(alias), std::move(program), part});
  runOnLoad(*part);
}

void Loader::forgetPreloaded() { preloaded_.clear(); }

void Loader::runOnLoad(const Part& part) {
  std::vector<Ref<Activity>> sequences;
  machine_.instant(
      [&] {
        for (const std::unique_ptr<Block>& block : part.onLoad) {
          sequences.push_back(block->instantiate(machine_, machine_.origin()));
          sequences.back()->begin();
        }
      },
      machine_.budgets().loadSteps);
  for (const Ref<Activity>& sequence : sequences) {
    for (const Ref<Activity>& activity : sequence->family([](const Activity&) { return true; })) {
      activity->resident = activity->isPassive();
    }
  }
}

const Part& Loader::mainPart() const { return main_ ? *main_ : *machine_.program().parts.front(); }

const Part* Loader::preloaded(const std::string& alias) const {
  const auto found = std::find_if(preloaded_.begin(), preloaded_.end(),
                                  [&](const Preloaded& one) { return one.alias == alias; });
  return found == preloaded_.end() ? nullptr : found->part;
}

const std::string& Loader::text() const { return machine_.program().files.at(machine_.program().path); }

const Part& Loader::keep(std::unique_ptr<Part> part, std::uint32_t firstBuffer) {
  Program& program = machine_.program();
  program.sources.markEvaluated(firstBuffer);
  constexpr std::int64_t perBuffer = 500, perByte = 30;  // of memory, for text and what it compiles to
  std::int64_t bytes = 0;
  for (std::uint32_t i = firstBuffer; i < program.sources.size(); ++i)
    bytes += perBuffer + perByte * std::ssize(program.sources[i].text);
  if (part->pinned) {
    pinned_.add(bytes);
    return *program.parts.emplace_back(std::move(part));
  }
  fragments_.push_back(
      {std::move(part), {}, firstBuffer, program.sources.size(), std::make_unique<Holding>()});
  fragments_.back().memory->add(bytes);
  return *fragments_.back().part;
}

void Loader::sweep() {
  if (fragments_.size() <= sweepAt_) return;
  std::erase_if(fragments_, [this](const Fragment& fragment) {
    if (fragment.exec.truth()) return false;
    machine_.program().sources.forget(fragment.firstBuffer, fragment.endBuffer);
    return true;
  });
  sweepAt_ = 2 * fragments_.size();
}

std::vector<Diagnostic> Loader::evaluate(std::string text, const std::string& origin) {
  spend(std::ssize(text));
  checkMemory();
  Program& program = machine_.program();
  const std::uint32_t firstBuffer = program.sources.size();
  const FileReader read = [this](const std::string& path) { return machine_.readFile(path); };
  Compiled compiled = compileText(program, origin, decodeText(std::move(text)), read, Role::actions);
  const bool isFragment = !compiled.part->pinned;
  const Part& part = keep(std::move(compiled.part), firstBuffer);
  if (hasErrors(compiled.diagnostics)) return std::move(compiled.diagnostics);

  const Origin here{machine_.registers.activity, nullptr, machine_.origin().timing};
  const Ref<Activity> actions = part.opening->instantiate(machine_, here);
  if (isFragment) fragments_.back().exec = actions->exec();
  for (const std::unique_ptr<Block>& block : part.onLoad) block->instantiate(machine_, here)->begin();
  actions->begin();
  return std::move(compiled.diagnostics);
}

Value Loader::valueOf(const std::string& text, const std::string& origin) {
  spend(std::ssize(text));
  checkMemory();
  const std::uint32_t firstBuffer = machine_.program().sources.size();
  Compiled compiled = compileText(machine_.program(), origin, decodeText(text), {}, Role::value);
  const Part& part = keep(std::move(compiled.part), firstBuffer);
  for (const Diagnostic& diagnostic : compiled.diagnostics) {
    if (diagnostic.severity == Diagnostic::Severity::error)
      fail("{}: {}", toText(diagnostic.place), diagnostic.text);
  }
  return part.value->evaluate(machine_);
}

}  // namespace colla::engine
