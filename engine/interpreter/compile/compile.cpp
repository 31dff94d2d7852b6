#include "engine/interpreter/compile/compile.hpp"

#include "engine/interpreter/compile/compiler.hpp"
#include "engine/interpreter/compile/definitions.hpp"
#include "engine/interpreter/compile/events.hpp"
#include "engine/syntax/bar_comments.hpp"
#include "engine/syntax/parser.hpp"

namespace colla::engine {
namespace {

// Most events are compiled as soon as they are read, so that a large score is never in memory twice.
class ScoreCompiler {
 public:
  ScoreCompiler(Compiler& compiler, ast::Score& written, Role role, std::string notation)
      : compiler_(compiler),
        written_(written),
        role_(role),
        notation_(std::move(notation)),
        definitions_(compiler, written),
        events_(compiler) {}

  void add(ast::Event&& event) {
    if (role_ == Role::actions)
      compiler_.reporter.abandon(event.span, "events belong in a score; only actions can be evaluated");
    events_.add(event);
    std::vector<std::unique_ptr<Block>>& blocks = compiler_.part.events;
    blocks.emplace_back();
    if (event.needsWholeText || compiler_.reporter.failed()) {
      waiting_.emplace_back(blocks.size(), std::move(event.actions));
    } else if (!event.actions.actions.empty()) {
      definitions_.declareNew();
      compiler_.beginSection(blocks.size());
      blocks.back() = compileBlock(compiler_, event.actions);
      hoistTightActions(*blocks.back());
    }
  }

  void finish() {
    Part& part = compiler_.part;
    compiler_.program.dottedNames.merge(written_.dottedNames);
    definitions_.declareNew();
    definitions_.declareGlobals();
    Score score = events_.finish(written_);

    part.opening = withDefinitions(0, written_.opening);
    for (const auto& [section, actions] : waiting_) {
      std::unique_ptr<Block> block = withDefinitions(section, actions);
      if (!block->steps.empty()) part.events[section - 1] = std::move(block);
    }
    compiler_.beginSection(part.events.size() + 1);
    for (const ast::Sequence& actions : written_.onLoad)
      part.onLoad.push_back(compileBlock(compiler_, actions));
    compiler_.finish();
    if (compiler_.reporter.failed()) return;
    definitions_.commit();
    if (role_ == Role::score) publish(std::move(score));
  }

 private:
  std::unique_ptr<Block> withDefinitions(std::size_t section, const ast::Sequence& actions) {
    compiler_.beginSection(section);
    std::unique_ptr<Block> block = compileBlock(
        compiler_, actions, {.beforeAction = [&](std::size_t i) { definitions_.compileUpTo(section, i); }});
    definitions_.compileUpTo(section, actions.actions.size());
    hoistTightActions(*block);
    return block;
  }

  void publish(Score score) {
    for (auto& [name, variable] : compiler_.program.globals) {
      Program::setIfLabel(variable, compiler_.part);
      if (variable.listed && !variable.readOnly) score.variables.push_back(name);
    }
    std::sort(score.variables.begin(), score.variables.end());
    for (const Track& track : compiler_.program.tracks) score.tracks.push_back(track.name);
    score.bars = findBars(score, compiler_.program.sources);
    score.notation = notation_;
    compiler_.part.score = std::make_shared<const Score>(std::move(score));
  }

  Compiler& compiler_;
  ast::Score& written_;
  Role role_;
  std::string notation_;
  Definitions definitions_;
  Events events_;
  std::vector<std::pair<std::size_t, ast::Sequence>> waiting_;  // by section: the event's index plus one
};

// After a syntax error, a label or a definition that seems missing may be in the text that was skipped.
void dropLaterWarnings(std::vector<Diagnostic>& all, const std::vector<Diagnostic>& earlier) {
  std::erase_if(all, [&earlier](const Diagnostic& one) {
    return one.severity == Diagnostic::Severity::warning &&
           std::none_of(earlier.begin(), earlier.end(),
                        [&one](const Diagnostic& old) { return old.place == one.place; });
  });
}

// The file that the text names as its notation, if it is still there.
std::string notationOf(const std::string& path, const std::string& text, const FileReader& read,
                       const NotationTest& isNotation) {
  std::string notation = findNotation(path, text);
  if (notation.empty() || notation == path) return notation;
  return isNotation && isNotation(read(notation).bytes.value_or("")) ? notation : "";
}

}  // namespace

Compiled compileText(Program& program, const std::string& path, std::string text, const FileReader& read,
                     Role role, const NotationTest& isNotation) {
  auto part = std::make_unique<Part>();
  Reporter reporter(program.sources);
  const FileReader readNothing = [](const std::string&) {
    return FileContent{{}, "nothing can be inserted here"};
  };
  // Live text that fails must leave the macros as they were.
  const bool mayDefineMacros = text.find('@') != std::string::npos && role != Role::score;
  std::optional<Macros> macrosBefore = mayDefineMacros ? std::optional(program.macros) : std::nullopt;
  const std::size_t definitionsBefore = program.macros.definitions;
  std::string notation = role == Role::score && read ? notationOf(path, text, read, isNotation) : "";
  std::vector<Diagnostic> ofBrokenText;
  try {
    Scanner scanner(program.sources.addFile(path, std::move(text), {}), read ? read : readNothing,
                    program.sources, program.macros, reporter);
    ast::Score written;
    Parser parser(
        scanner, reporter, [&program](const std::string& name) { return isKnownName(program, name); },
        written);
    Compiler compiler(program, *part, reporter);
    if (role == Role::value) {
      part->value = compiler.standalone(parser.loneExpression());
      compiler.finish();
    } else {
      ScoreCompiler score(compiler, written, role, std::move(notation));
      parser.score([&score](ast::Event&& event) { score.add(std::move(event)); });
      if (reporter.failed()) ofBrokenText = Reporter(reporter).take();
      score.finish();
    }
  } catch (const Abandon&) {
    // The reporter has the reason.
  }
  part->pinned |= program.macros.definitions != definitionsBefore;
  if (reporter.failed() && macrosBefore) program.macros = std::move(*macrosBefore);
  std::vector<Diagnostic> diagnostics = reporter.take();
  if (!ofBrokenText.empty()) dropLaterWarnings(diagnostics, ofBrokenText);
  return {std::move(part), std::move(diagnostics)};
}

Loaded loadScore(const std::string& path, const FileReader& read, const NotationTest& isNotation) {
  const auto refuse = [&path](const std::string& problem) {
    return Loaded{{}, {}, {{Diagnostic::Severity::error, {path}, "cannot read the score: " + problem}}};
  };
  FileContent saved = read(path);
  if (!saved.bytes) return refuse(saved.problem);

  ProgramPtr program(new Program);
  program->path = path;
  program->files[path] = std::move(*saved.bytes);
  const FileReader keeping = [&](const std::string& file) {
    if (file == path) return FileContent{program->files[path], {}};
    FileContent content = read(file);
    if (content.bytes) program->files[file] = *content.bytes;
    return content;
  };
  FileContent main = readScoreFile(keeping, path);
  if (!main.bytes) return refuse(main.problem);

  Compiled compiled = compileText(*program, path, std::move(*main.bytes), keeping, Role::score, isNotation);
  std::vector<Diagnostic>& diagnostics = compiled.diagnostics;
  if (hasErrors(diagnostics)) return {{}, {}, std::move(diagnostics)};
  std::shared_ptr<const Score> score = compiled.part->score;
  // Compiling it again needs to know only that the notation is there.
  if (!score->notation.empty() && score->notation != path)
    program->files[score->notation] = "<score-partwise/>";
  program->parts.push_back(std::move(compiled.part));
  return {std::move(program), std::move(score), std::move(diagnostics)};
}

const std::string& mainText(const Program& program) { return program.files.at(program.path); }

}  // namespace colla::engine
