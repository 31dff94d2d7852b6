#include "engine/functions/runtime.hpp"

#include "engine/value/fault.hpp"
#include "engine/value/nim.hpp"
#include "engine/value/operators.hpp"

namespace colla::engine {

std::string arityProblem(const Callable& callable, std::size_t given) {
  const bool tooMany = std::cmp_greater(given, callable.maxArgs);
  const int wanted = tooMany ? callable.maxArgs : callable.minArgs;
  const char* bound = callable.minArgs == callable.maxArgs ? "" : tooMany ? "at most " : "at least ";
  return fmt::format("{} takes {}{} argument{}, not {}", callable.name, bound, wanted, wanted == 1 ? "" : "s",
                     given);
}

Value Runtime::apply(const Value& callee, std::span<const Value> args) {
  spend();
  if (callee.is(Type::map) || callee.is(Type::nim)) {
    if (args.size() != 1) fail("{} takes 1 argument, not {}", describe(callee.type()), args.size());
    return callee.is(Type::map) ? elementAt(callee, args[0]) : callee.asNim().apply(args[0]);
  }
  if (callee.is(Type::process)) {
    const Callable& process = callee.asProcess();
    if (std::ssize(args) < process.minArgs || std::ssize(args) > process.maxArgs)
      fail("{}", arityProblem(process, args.size()));
    return process.call(*this, args);
  }
  if (!callee.is(Type::function)) fail("cannot call {}", describe(callee.type()));

  const Callable& callable = *callee.asFunction().callable;
  spend(std::ssize(callee.asFunction().bound));
  Tab all = callee.asFunction().bound;
  if (!all.empty()) {
    all.insert(all.end(), args.begin(), args.end());
    args = all;
  }
  if (std::ssize(args) > callable.maxArgs) fail("{}", arityProblem(callable, args.size()));
  if (std::ssize(args) < callable.minArgs) return Value::function(callable, {args.begin(), args.end()});
  return callable.call(*this, args);
}

}  // namespace colla::engine
