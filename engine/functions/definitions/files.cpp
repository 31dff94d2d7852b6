// Values to and from files, JSON and score text.
#include <stdexcept>
#include <vector>

#include "engine/functions/containers.hpp"
#include "engine/functions/entry.hpp"
#include "engine/functions/saved_text.hpp"
#include "engine/value/conversion.hpp"

namespace colla::engine::functions {
namespace {

// Parsing takes about as long for each byte as this many steps of a running score.
constexpr std::int64_t stepsPerParsedByte = 4;
// Evaluated text may nest as deep as a score may, so it counts for this many calls.
constexpr int levelsPerEvaluation = 200;

Value write(const Call& call, std::string text) {
  spendOnText(text.size() + call.string(0).size());
  call.runtime().emit(record::FileWrite{call.string(0), std::move(text), true, call.runtime().where(),
                                        call.runtime().isEvaluated()});
  return Value::boolean(true);
}

// Gives `use` the text of the file that the first argument names. A file that is missing or wrong is
// a warning and gives `otherwise`, so that the score can fall back on a default.
template <typename Use>
Value withFile(const Call& call, Value otherwise, Use use) {
  // Opening a file takes about as long as this many steps.
  constexpr std::int64_t stepsPerFile = 2000;
  const std::string& path = call.string(0);
  spend(stepsPerFile);
  spendOnText(path.size());
  FileContent content = call.runtime().readFile(path);
  try {
    if (!content.bytes) fail("{}", content.problem);
    spendOnText(content.bytes->size());
    checkSize(content.bytes->size());
    return use(decodeText(std::move(*content.bytes)));
  } catch (const Fault& fault) {
    call.warn(fmt::format(R"(cannot read "{:.200}": {})", path, fault.text));
    return otherwise;
  }
}

Value evaluate(const Call& call, const std::string& text, const std::string& origin) {
  const Nesting nesting(levelsPerEvaluation);
  spend(stepsPerParsedByte * std::ssize(text));
  return call.runtime().evaluate(text, origin);
}

Value saveValue(const Call& call) { return write(call, std::string(savedHeader) + toSource(call[1]) + '\n'); }

Value loadValue(const Call& call) {
  return withFile(
      call, {}, [&call](const std::string& text) { return evaluate(call, savedBody(text), call.string(0)); });
}

Value saveVariables(const Call& call) {
  if (call.size() % 2 == 0) fail("@dumpvar wants a value after each name");
  std::string text(savedHeader);
  for (std::size_t i = 1; i < call.size(); i += 2) {
    const std::string name = (call.string(i).starts_with('$') ? "" : "$") + call.string(i);
    call.require(isVariableName(name), i, "the name of a variable");
    text += name + " := " + toSource(call[i + 1]) + '\n';
    checkSize(text.size());
  }
  return write(call, std::move(text));
}

// Evaluates everything first, so that a damaged file sets nothing.
Value loadVariables(const Call& call) {
  return withFile(call, Value::boolean(false), [&call](const std::string& text) {
    spend(std::ssize(text));
    const std::vector<SavedVariable> variables = savedVariables(savedBody(text));
    Tab values;
    for (const SavedVariable& variable : variables)
      values.push_back(evaluate(call, variable.expression, call.string(0)));
    for (std::size_t i = 0; i < values.size(); ++i) call.runtime().setQuietly(variables[i].name, values[i]);
    return Value::boolean(true);
  });
}

Value fromJson(const std::string& text) {
  spend(stepsPerParsedByte * std::ssize(text));
  try {
    return toValue(parseJson(text));
  } catch (const std::invalid_argument& error) {
    fail("{}", error.what());
  }
}

std::string toJson(const Value& value) {
  std::string text;
  appendJson(text, toDatum(value));
  return text;
}

Value convertJson(const Call& call) {
  if (!call[0].is(Type::string)) return textValue(toJson(call[0]));
  try {
    return fromJson(call.string(0));
  } catch (const Fault& fault) {
    call.warn(fault.text);
    return {};
  }
}

Value readText(const Call& call) { return withFile(call, {}, textValue); }
Value readJson(const Call& call) { return withFile(call, {}, fromJson); }
Value writeJson(const Call& call) { return write(call, toJson(call[1]) + '\n'); }
Value parse(const Call& call) { return evaluate(call, call.string(0), "@parse"); }

constexpr Entry fileEntries[] = {
    {"@savevalue(path, value)", {2}, "Writes a value to a file as score text.", {}, saveValue},
    {"@loadvalue(path)", {1}, "The value that `@savevalue` wrote, or undef.", {}, loadValue},
    {"@dump(path, $x, ...)", {1, many}, "Writes variables to a file under their own names.", {}},
    {"@dumpvar(path, name, value, ...)",
     {1, many},
     "Writes values to a file, each under the name of a variable.",
     {},
     saveVariables},
    {"@loadvar(path)",
     {1},
     "Sets the variables that `@dump` or `@dumpvar` wrote, as seen from the caller, and says whether it "
     "could. A name that is not in scope becomes a global. No `whenever` wakes.",
     {},
     loadVariables},
    {"@read_file(path)",
     {1},
     "The text of a file, or undef. It may be encoded in any way that a score may.",
     {},
     readText},
    {"@json_read(path)",
     {1},
     "The value in a JSON file, or undef. Objects become maps, arrays tabs, and null undef.",
     {},
     readJson},
    {"@json_write(path, value)",
     {2},
     "Writes a value to a file as JSON. A map with a key that is not a string becomes an array of pairs.",
     {},
     writeJson},
    {"@json_string(value)",
     {1},
     "Reads a string as JSON, or gives undef if it is none. Turns any other value into JSON text.",
     {R"(@json_string("[1, 2.5, null]"))", "TAB[1, 2.5, <undef>]"},
     convertJson},
    {"@parse(text)",
     {1},
     "The value of an expression given as a string.",
     {R"(@parse("[2, 3] * 4"))", "TAB[8, 12]"},
     parse},
};

}  // namespace

Category fileFunctions() {
  return {
      "Files and data", fileEntries,
      "Paths are confined to the score's folder and the data folder. A write is handed to the host and "
      "returns\n"
      "true at once; if it fails, an error follows. A file that cannot be read gives a warning. Saved values "
      "and\n"
      "variables are score text under the line `// Colla saved values, version 1`, which reading does not\n"
      "require. An exec is saved as undef."};
}

}  // namespace colla::engine::functions
