// A score as it was written, after macros and inserts.
#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <variant>
#include <vector>

#include "engine/score.hpp"
#include "engine/text/span.hpp"
#include "engine/value/value.hpp"

namespace colla::engine {

enum class Unit : std::uint8_t { beats, seconds, milliseconds, count };

namespace ast {

struct Sequence;

// An expression, or an atomic action, which is an expression that has an effect.
// The comments give `text`, then the operands. Those in brackets may be `absent`.
struct Expr {
  enum class Kind : std::uint8_t {
    absent,
    constant,
    word,           // a bare name
    variable,       // $name
    definition,     // @name, ::name or obj::name
    negation,       // - or !; operand
    binary,         // the operator; left, right
    choice,         // [selector], then a guard and a result for each case; an absent guard always holds
    call,           // callee, arguments...
    named,          // $parameter; argument
    index,          // container, indices...
    member,         // name; object. Written without brackets: $t.size
    method,         // name or @name; object, arguments...
    field,          // $name; exec
    tab,            // elements...
    comprehension,  // [$name]; output, set or start, [stop], [step], [filter]
    map,            // key, value, ...
    imap,           // x, y, ...
    nim,            // a tab of the items between each two commas
    history,        // with `unit`; how long ago, variable
    lambda,         // body, declarations...
    actions,        // with `sequence`
    block,          // statements...
    declaration,    // $name, with the history length as `constant`; [initial value]
    result,         // the value after `return`
    loop,           // while, until or during; body, condition or count
    forall,         // body, set, declarations...

    assignment,     // the operator; [target], value
    message,        // receiver, then a tab of arguments for each message
    abort,          // with @norec as `constant`; targets...
    cancel,         // label, label of its group
    assertion,      // condition
    oscSend,        // channel; [host], port, [address]
    oscReceive,     // channel; port, [address], variables...
    oscSwitch,      // channel, with on or off as `constant`
    openFile,       // channel; path
    closeFile,      // channel
    tempoVariable,  // $name; tempo, period
  };

  Kind kind = Kind::absent;
  Span span;
  std::string text;
  std::vector<Expr> operands;
  Value constant;
  Unit unit = Unit::beats;
  bool bracketed = false;
  int height = 0;  // of the tree below it
  std::shared_ptr<Sequence> sequence;

  bool is(Kind wanted) const { return kind == wanted; }
  explicit operator bool() const { return kind != Kind::absent; }
};

// "$synth.gain" for a member that has only names before it.
inline std::optional<std::string> dottedName(const Expr& expr) {
  if (expr.is(Expr::Kind::variable)) return expr.text;
  if (!expr.is(Expr::Kind::member)) return std::nullopt;
  const std::optional<std::string> start = dottedName(expr.operands[0]);
  return start ? std::optional(*start + "." + expr.text) : std::nullopt;
}

struct Duration {
  Expr amount;
  Unit unit = Unit::beats;
};

struct Label {
  std::string text;
  Span span;
};

struct Action;

struct Sequence {
  std::vector<Expr> locals;  // declarations
  std::vector<Action> actions;
};

struct Attribute {
  std::string name;  // in lower case, without the @
  Span span;
  Duration value;
  std::vector<Label> labels;
  Sequence body;
};

struct EndClause {
  enum class Kind : std::uint8_t { until, whilst, during };
  Kind kind = Kind::until;
  Duration limit;
};

struct Group {
  Sequence body;
};

struct Loop {
  Duration period;
  Sequence body;
};

struct Whenever {
  Expr condition;  // absent when it has a pattern
  Sequence body;
  Label pattern;
};

struct Forall {
  std::vector<Expr> variables;  // declarations
  Expr set;
  Sequence body;
};

// An `if` too.
struct Switch {
  struct Case {
    Expr guard;  // absent for `else`
    Sequence body;
  };
  Expr selector;
  std::vector<Case> cases;
};

struct Curve {
  struct Breakpoint {
    Duration delay;
    std::vector<Expr> values;  // none at the start of a chained curve
    Expr easing;               // on the way to the next one
    Span span;
  };
  struct Track {
    std::vector<Expr> variables;  // none when the values go to `message`
    std::vector<Breakpoint> breakpoints;
    Expr nim;
  };
  std::vector<Track> tracks;
  std::vector<Expr> message;  // of a simplified curve: the receiver and the first arguments
};

struct ProcessCall {
  Expr call;
};

// What an action waits for before its delay starts.
enum class Link : std::uint8_t { start, end, children };

struct Action {
  Span span;
  Link link = Link::start;
  Duration delay;
  std::vector<Attribute> attributes;
  std::vector<EndClause> endClauses;
  // An absent Expr is a delay with nothing after it.
  std::variant<Expr, Group, Loop, Whenever, Forall, Switch, Curve, ProcessCall> body;
};

struct Function {
  std::string name;
  Span span;
  std::vector<Expr> parameters;  // declarations, with their defaults
  Expr body;
};

// A box of a scenario, or the scenario itself. Points are named by their paths: "lights.red.start".
struct Box {
  struct Window {
    Duration min;        // absent for 0
    Duration max;        // absent for inf
    bool exact = false;  // `min` is both
  };
  struct Point {
    Label name;
    Sequence body;
  };
  struct Relation {
    Label from;
    Label to;
    Window window;
    Span span;
  };
  struct Trigger {
    Label point;
    Expr condition;  // absent when only a command fires it
    bool immediate = false;
  };

  Label name;
  Window length;
  Expr speed;
  bool rigid = false;
  Expr ready;
  std::vector<Expr> locals;  // declarations
  Sequence body;
  Sequence ending;
  std::vector<Box> boxes;
  std::vector<Point> points;
  std::vector<bool> order;  // of those two in the text: true for a box
  std::vector<Relation> relations;
  std::vector<Trigger> triggers;
  std::vector<std::vector<Label>> choices;
};

struct Process {
  std::string name;
  Span span;
  std::vector<Expr> parameters;
  std::vector<Attribute> attributes;
  Sequence body;  // of a scenario, only its locals
  std::shared_ptr<Box> scenario;
};

struct Object {
  Process process;  // its fields, its @init and @whenever clauses in order, and its @abort
  std::vector<Function> methods;
  std::vector<Function> broadcasts;
  std::vector<Process> routines;
};

struct Track {
  struct Member {
    Label name;
    bool isPattern = false;
  };
  Label name;
  std::vector<Member> members;
};

struct Pattern {
  struct Step {
    enum class Kind : std::uint8_t { note, event, state, noEvent };
    Kind kind = Kind::event;
    Span span;
    Duration before;
    std::vector<Expr> variables;
    Expr value;       // a note's pitch too
    Duration length;  // of a note
    Expr at;
    Expr start;
    Expr stop;
    Expr where;
    Duration during;
  };
  Label name;
  std::vector<Expr> locals;  // declarations
  Duration refractory;
  std::vector<Step> steps;
};

// BPM, variance and @transpose, whose values are known only once expressions can be evaluated.
struct Setting {
  enum class Kind : std::uint8_t { tempo, modulatedTempo, variance, transposition };
  Kind kind = Kind::tempo;
  Expr value;
};

struct Event {
  engine::Event event;  // all that needs no evaluation
  Span span;
  std::vector<Setting> settings;  // since the event before
  Duration duration;
  std::vector<Label> jumps;
  std::vector<Label> jumpsOrLabels;  // words after a @jump that has no commas
  Expr jumpVariable;
  Sequence actions;
  // Its actions hold a definition, or a name after a dot, whose meaning later text may change.
  bool needsWholeText = false;
};

struct Definition {
  std::variant<Function, Process, Object, Track, Pattern> body;
  // Simultaneous actions run in the order of the text, so a definition knows where it stood:
  // how many events, and how many of the last one's actions, came before it.
  std::size_t eventsBefore = 0;
  std::size_t actionsBefore = 0;
};

// All but the events, which the parser hands over one by one.
struct Score {
  std::deque<Definition> definitions;
  std::vector<Expr> globals;     // declarations
  std::vector<Expr> persistent;  // declarations of those that keep their value from run to run
  std::vector<Sequence> onLoad;
  Sequence opening;
  std::vector<Setting> lastSettings;  // after the last event, or in a score with none
  std::set<std::string> dottedNames;  // assigned variables such as $synth.gain
  std::vector<std::string> files;
};

}  // namespace ast
}  // namespace colla::engine
