// Functions on the running engine and the world around it.
#include <algorithm>
#include <vector>

#include "engine/functions/entry.hpp"

namespace colla::engine::functions {
namespace {

Value definitionNamed(const Call& call, const std::string& name, std::string_view prefix) {
  spendOnText(name.size());
  return call.runtime().definition(name.starts_with(prefix) ? name : std::string(prefix) + name);
}

Value functionNamed(const Call& call) { return definitionNamed(call, call.string(0), "@"); }
Value processNamed(const Call& call) { return definitionNamed(call, call.string(0), "::"); }
Value objectNamed(const Call& call) { return definitionNamed(call, call.string(0), "obj::"); }

Tab instances(const Call& call) {
  if (call.size() == 0) return call.runtime().instances(nullptr);
  Value process = call[0];
  if (process.is(Type::string)) {
    process = processNamed(call);
    if (!process.is(Type::process)) process = objectNamed(call);
    if (!process.is(Type::process))
      fail(R"({}: no process or object is named "{:.80}")", call.name(), call.string(0));
  }
  if (!process.is(Type::process)) call.reject(0, "a process or its name");
  return call.runtime().instances(&process.asProcess());
}

Value active(const Call& call) {
  Tab execs = instances(call);
  allot(execs.size());
  return Value::tab(std::move(execs));
}

Value numberActive(const Call& call) { return integerValue(active(call).asTab().size()); }

Value scenarioGoto(const Call& call) {
  if (!call[0].is(Type::exec)) call.reject(0, "the exec of a scenario");
  call.require(call.finite(1) >= 0, 1, "a time of 0 or more");
  if (call.runtime().moveScenario(call[0].asExec(), call.number(1))) return Value::boolean(true);
  call.warn("this exec belongs to no running scenario");
  return Value::boolean(false);
}

void collectFunctions(const Call& call, std::size_t i, const Value& item,
                      std::vector<const Callable*>& functions, int depth) {
  descend(depth);
  if (item.is(Type::tab)) {
    for (const Value& inner : item.asTab()) collectFunctions(call, i, inner, functions, depth + 1);
    return;
  }
  const Value function = item.is(Type::string) ? definitionNamed(call, item.asString(), "@") : item;
  if (!function.is(Type::function)) {
    if (item.is(Type::string)) fail(R"({}: no function is named "{:.80}")", call.name(), item.asString());
    call.reject(i, "a function or its name", item);
  }
  const Callable* callable = function.asFunction().callable;
  if (callable->predefined)
    fail("{}: {} is predefined, and only the score's functions can be traced", call.name(), callable->name);
  functions.push_back(callable);
}

template <bool on>
Value trace(const Call& call) {
  std::vector<const Callable*> functions;
  if (call.size() == 0) functions.push_back(nullptr);
  for (std::size_t i = 0; i < call.size(); ++i) collectFunctions(call, i, call[i], functions, 0);
  for (const Callable* function : functions) call.runtime().trace(function, on);
  return Value::boolean(true);
}

Value shell(const Call& call) {
  Runtime& runtime = call.runtime();
  const std::string& command = call.string(0);
  spendOnText(command.size());
  // The shell would run only what comes before it.
  call.require(command.find('\0') == command.npos, 0, "a command with no null character");
  const bool allowed = runtime.allowsSystem();
  runtime.emit(record::System{command, allowed, runtime.where()});
  if (!allowed) call.warn("the command was not run; start colla with --allow-system to allow it");
  return Value::boolean(allowed);
}

template <bool Runtime::OscFormat::*setting>
Value setOscFormat(const Call& call) {
  return Value::boolean(call.runtime().oscFormat.*setting = call[0].truth());
}

enum class Platform { apple, gnuLinux, windows, other };

#if defined(__APPLE__)
constexpr Platform platform = Platform::apple;
#elif defined(__linux__)
constexpr Platform platform = Platform::gnuLinux;
#elif defined(_WIN32)
constexpr Platform platform = Platform::windows;
#else
constexpr Platform platform = Platform::other;
#endif

template <Platform asked>
Value runsOn(const Call&) {
  return Value::boolean(asked == platform);
}

// Adds the curves of one group of @gnuplot's arguments. `xs` is absent when it equals `ys`.
void addSeries(const Call& call, const std::string& title, std::size_t xs, std::size_t ys,
               record::Plot& plot) {
  const Tab& rows = call.tab(ys);
  const std::size_t size = std::min(call.tab(xs).size(), rows.size());
  const std::size_t first = plot.series.size();
  const auto addPoint = [&](std::size_t row, std::size_t column, const Value& y, bool numbered) {
    spend(2);
    // A history holds undef where the variable had no value yet.
    if (y.is(Type::undef)) return;
    while (plot.series.size() <= first + column) {
      allotObjects(2);
      spendOnText(title.size());
      plot.series.push_back(
          {numbered ? fmt::format("{}_{}", title, plot.series.size() - first) : title, {}, {}});
    }
    record::Plot::Series& series = plot.series[first + column];
    series.x.push_back(xs == ys ? static_cast<double>(row) : call.numberIn(xs, call.tab(xs)[row]));
    series.y.push_back(call.numberIn(ys, y));
  };
  allot(size);
  for (std::size_t row = 0; row < size; ++row) {
    if (rows[row].is(Type::tab)) {
      const Tab& columns = rows[row].asTab();
      for (std::size_t column = 0; column < columns.size(); ++column)
        addPoint(row, column, columns[column], true);
    } else {
      addPoint(row, 0, rows[row], false);
    }
  }
}

Value gnuplot(const Call& call) {
  record::Plot plot;
  for (std::size_t at = 0; at < call.size();) {
    const bool titled = call[at].is(Type::string) && at + 1 < call.size();
    const std::string title = titled ? call.string(at++) : "data";
    spendOnText(title.size());
    if (titled) plot.title += (plot.title.empty() ? "" : ", ") + title;
    const std::size_t xs = at++;
    const std::size_t ys = at < call.size() && call[at].is(Type::tab) ? at++ : xs;
    addSeries(call, title, xs, ys, plot);
  }
  // Histories come newest first.
  for (record::Plot::Series& series : plot.series) {
    if (series.x.empty() || series.x.front() == series.x.back() ||
        !std::is_sorted(series.x.rbegin(), series.x.rend()))
      continue;
    std::reverse(series.x.begin(), series.x.end());
    std::reverse(series.y.begin(), series.y.end());
  }
  call.runtime().emit(std::move(plot));
  return Value::boolean(true);
}

constexpr Entry systemEntries[] = {
    {"@string2fun(name)",
     {1},
     "The function of that name, with or without its `@`, or undef.",
     {R"(@string2fun("abs")(-2))", "2"},
     functionNamed},
    {"@string2proc(name)",
     {1},
     "The process of that name, with or without its `::`, or undef.",
     {},
     processNamed},
    {"@string2obj(name)",
     {1},
     "The object definition of that name, with or without its `obj::`, or undef.",
     {},
     objectNamed},
    {"@active([process])",
     {0, 1},
     "A tab of the live instances, oldest first, of a process or an object given by value or by name, or of "
     "all.",
     {},
     active},
    {"@number_active([process])", {0, 1}, "How many instances `@active` would list.", {}, numberActive},
    {"@Tracing([function, ...])",
     {0, many},
     "Starts reporting the calls and results of the score's functions, given by value, by name or in tabs. "
     "With no argument, of all.",
     {},
     trace<true>},
    {"@UnTracing([function, ...])",
     {0, many},
     "Stops the reports that `@Tracing` started, for these functions or for all.",
     {},
     trace<false>},
    {"@gnuplot([title, ][xs, ]ys, ...)",
     {1, many},
     "Sends a plot to the clients, with a curve for each group of arguments. Without `xs` the points are "
     "numbered from 0, and a tab of tabs gives a curve for each column.",
     {},
     gnuplot},
    {"@scenario_goto(exec, seconds)",
     {2},
     "Moves a [scenario](scenarios.md#goto) to a time of its own, at the end of this instant. `exec` is the "
     "scenario's, or that of an action in it. If the scenario is over it warns and returns false.",
     {},
     scenarioGoto},
    {"@system(command)",
     {1},
     "Hands a command to the shell, without waiting for it, and returns true. Unless `colla` was started "
     "with `--allow-system` it warns and returns false.",
     {},
     shell},
    {"@set_osc_handling_tab(on)",
     {1},
     "Whether tabs go out as OSC arrays. At first they are flattened.",
     {},
     setOscFormat<&Runtime::OscFormat::arrays>},
    {"@set_osc_handling_double(on)",
     {1},
     "Whether floats go out over OSC in 64 bits. At first they take 32.",
     {},
     setOscFormat<&Runtime::OscFormat::doubles>},
    {"@set_osc_handling_int64(on)",
     {1},
     "Whether all integers go out over OSC in 64 bits. At first only those that need it do.",
     {},
     setOscFormat<&Runtime::OscFormat::int64s>},
    {"@arch_linux()", {0}, "Whether the engine runs on Linux.", {}, runsOn<Platform::gnuLinux>},
    {"@arch_darwin()", {0}, "Whether the engine runs on macOS.", {}, runsOn<Platform::apple>},
    {"@arch_windows()", {0}, "Whether the engine runs on Windows.", {}, runsOn<Platform::windows>},
};

}  // namespace

Category systemFunctions() { return {"The engine and its host", systemEntries}; }

}  // namespace colla::engine::functions
