// A compiled score, with its variables and everything that it defines.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <unordered_map>
#include <vector>

#include "engine/interpreter/runtime/leader.hpp"
#include "engine/interpreter/runtime/variable.hpp"
#include "engine/load.hpp"
#include "engine/syntax/macros.hpp"
#include "engine/syntax/sources.hpp"

namespace colla::engine {

namespace ast {
struct Pattern;
}

struct Block;
struct Channel;
class Expression;
struct Process;
struct ScoreFunction;
struct Step;
struct Traits;

struct Global : Variable {
  std::string name;
  Value initial;  // what each run starts with
  bool readOnly = false;
  bool persistent = false;
  bool listed = false;                 // the score names it
  const Leader* positionOf = nullptr;  // for the .rnow of a temporal variable
};

// A word that is a receiver, a channel or the label of actions.
struct Name {
  struct Cancellable {
    Step* step = nullptr;
    std::vector<const Name*> groups;
  };

  std::string text;
  std::uint32_t tracks = 0;
  std::vector<const Traits*> labelled;
  std::vector<Cancellable> steps;
  Channel* channel = nullptr;  // set while oscsend or openoutfile has claimed it
};

// The name of a function, a process or an object type. Calls go through it, so a definition may come later.
struct Definition {
  std::string name;
  const Callable* callable = nullptr;
  const ScoreFunction* function = nullptr;  // the same, when the score defines it with @fun_def
  const Callable* declared = nullptr;       // while compiling: the latest, though not yet in force
  bool isMethod = false;                    // some object type has a method of this name
  // Methods of this name, by object type.
  std::vector<std::pair<const Callable*, const Callable*>> methods;

  // Undef while there is no definition.
  Value value() const;
  // The complaint about that.
  std::string missing() const;
};

// What one text compiled to: the main score, a preloaded one, or actions given live.
struct Part {
  Part();
  ~Part();

  std::optional<std::size_t> eventLabelled(std::string_view label) const;
  // The complaint about a label that no event has.
  std::string noSuchLabel(std::string_view label) const;
  // The first event at or after a position; their number when there is none.
  std::size_t eventFrom(Ticks position) const;

  std::shared_ptr<const Score> score;
  Tempo tempo;                   // at the start
  std::vector<Ticks> positions;  // of each event, then of the end
  std::map<std::string, std::size_t, std::less<>> labels;
  std::vector<std::pair<std::size_t, Global*>> computedJumps;

  std::vector<std::unique_ptr<Block>> onLoad;
  std::unique_ptr<Block> opening;
  std::vector<std::unique_ptr<Block>> events;  // null for one without actions
  std::unique_ptr<Expression> value;           // when the text is one expression
  std::vector<std::unique_ptr<Callable>> callables;
  // Something outside the part may point into it even when none of its actions is running.
  bool pinned = false;
};

struct Track {
  std::string name;
  std::function<bool(const std::string&)> matches;
};

struct Program {
  // As written: each whenever compiles its pattern anew, among its own variables.
  using Patterns = std::map<std::string, std::shared_ptr<const ast::Pattern>>;

  Program();

  // These three make what they do not find. The references stay valid.
  Global& global(const std::string& name);
  Name& name(const std::string& text);
  Definition& definition(const std::string& name);

  // $coda is the position of the event labelled coda.
  static void setIfLabel(Global& variable, const Part& part);
  std::uint32_t tracksOf(const std::string& text) const;

  // The text it was made from, to compile it again after preloaded scores.
  std::string path;
  std::map<std::string, std::string> files;

  Sources sources;
  Macros macros;
  std::unordered_map<std::string, Global> globals;
  std::unordered_map<std::string, Name> names;
  std::unordered_map<std::string, Definition> definitions;
  Patterns patterns;
  std::map<std::string, std::unique_ptr<Leader>> tempoVariables;  // they watch globals, so they go first
  std::vector<Track> tracks;
  std::vector<const Process*> processes;
  std::set<std::string> dottedNames;
  std::set<std::string> callersFields;  // the names in $MYSELF.$x, which may be a caller's variables
  std::uint64_t ranks = 0;
  std::size_t lambdas = 0;
  std::vector<std::unique_ptr<Part>> parts;

  struct System {
    Global *beatPosition, *duration, *energy, *lastLabel, *pitch, *tempo, *scoreTempo;
    Global *now, *position, *progressivePosition, *confidence, *listenerState;
  } system{};
};

}  // namespace colla::engine
