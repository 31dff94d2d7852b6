#include "engine/analysis/analysis.hpp"

#include <map>

#include "engine/analysis/margins.hpp"
#include "engine/analysis/paths.hpp"
#include "engine/analysis/timeline.hpp"
#include "engine/interpreter/compile/compiler.hpp"
#include "engine/syntax/parser.hpp"

namespace colla::engine {
namespace {

Analysis analyze(const Score& score, const analysis::Timeline& timeline, const Sources& sources) {
  const analysis::Bounds bounds = analysis::findBounds(timeline);
  Analysis result{score.name, timeline.cues.size(), {}, analysis::findPaths(score), timeline.leftOut};
  for (std::size_t index = 0; index < score.events.size(); ++index) {
    const auto margin = [&](const std::optional<analysis::Bound>& bound) -> std::optional<Analysis::Margin> {
      if (!bound) return std::nullopt;
      const Beats beats{fromTicks(bound->distance)};
      // It is the event before that is cut short or drawn out, at its own tempo.
      return Analysis::Margin{
          beats, score.events[index - 1].tempo.toSeconds(beats),
          analysis::describe(*bound->first->action, sources),
          bound->second ? std::optional(analysis::describe(*bound->second->action, sources)) : std::nullopt};
    };
    const Event& event = score.events[index];
    result.events.push_back(
        {event.beat, event.labels, event.place, margin(bounds.earlier[index]), margin(bounds.later[index])});
    for (const ast::Action* action : timeline.lost[index])
      result.events.back().lost.push_back(analysis::describe(*action, sources));
  }
  return result;
}

}  // namespace

// A load keeps no syntax tree, so the text is parsed a second time.
Analyzed analyzeScore(const std::string& path, const FileReader& read) {
  std::map<std::string, FileContent> files;
  const FileReader readOnce = [&](const std::string& name) {
    const auto found = files.find(name);
    return found != files.end() ? found->second : files.emplace(name, read(name)).first->second;
  };
  Loaded loaded = loadScore(path, readOnce);
  if (!loaded.program) return {std::nullopt, std::move(loaded.diagnostics)};

  const ProgramPtr program(new Program);
  Reporter reporter(program->sources);
  Scanner scanner(program->sources.addFile(path, *readScoreFile(readOnce, path).bytes, {}), readOnce,
                  program->sources, program->macros, reporter);
  ast::Score written;
  std::vector<ast::Sequence> actions;
  try {
    Parser(
        scanner, reporter, [&program](const std::string& name) { return isKnownName(*program, name); },
        written)
        .score([&actions](ast::Event&& event) { actions.push_back(std::move(event.actions)); });
  } catch (const Abandon&) {
    // The reporter has the reason.
  }
  if (reporter.failed()) return {std::nullopt, reporter.take()};

  const Score& score = *loaded.score;
  return {analyze(score, analysis::layOut(score, written, actions, program->sources), program->sources),
          std::move(loaded.diagnostics)};
}

}  // namespace colla::engine
