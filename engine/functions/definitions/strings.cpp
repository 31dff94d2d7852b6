// Cutting, classifying and converting text.
#include <algorithm>
#include <charconv>
#include <cmath>
#include <locale>
#include <set>

#include "engine/functions/containers.hpp"
#include "engine/functions/entry.hpp"
#include "engine/functions/listable.hpp"

namespace colla::engine::functions {
namespace {

// Where `@explode` cuts: before the characters that its second argument names.
class Cuts {
 public:
  explicit Cuts(const Call& call) : call_(call) {
    if (isApplicable(call[1])) return;
    if (!call[1].is(Type::string) && !call[1].is(Type::tab)) call.reject(1, "a string, a tab or a function");
    const Value marks = sequence(call, 1);
    allotObjects(marks.asTab().size());
    for (const Value& mark : marks.asTab()) {
      if (mark.is(Type::string)) {
        for (Value& character : charactersOf(mark.asString())) marks_.insert(std::move(character));
      } else {
        marks_.insert(Value::integer(call.integerIn(1, mark)));
      }
    }
  }

  bool before(std::size_t index, const Value& character) const {
    if (isApplicable(call_[1])) return call_.apply(call_[1], {character}).truth();
    return marks_.contains(character) || marks_.contains(integerValue(index));
  }

 private:
  const Call& call_;
  std::set<Value, ValueLess> marks_;
};

Value explode(const Call& call) {
  Tab characters = charactersOf(call.string(0));
  if (call.size() == 1) return Value::tab(std::move(characters));
  const Cuts cuts(call);
  Tab pieces;
  std::string piece;
  for (std::size_t i = 0; i < characters.size(); ++i) {
    if (i > 0 && cuts.before(i, characters[i])) pieces.push_back(Value::string(std::exchange(piece, {})));
    piece += characters[i].asString();
  }
  if (!piece.empty()) pieces.push_back(Value::string(std::move(piece)));
  return Value::tab(std::move(pieces));
}

template <typename Number>
bool readsAs(std::string_view text, Number& number) {
  const auto parsed = std::from_chars(text.data(), text.data() + text.size(), number);
  return parsed.ec == std::errc() && parsed.ptr == text.data() + text.size();
}

Value toNumber(const Operands<1>& x) {
  if (x[0].is(Type::boolean)) return Value::integer(x[0].asInteger());
  if (!x[0].is(Type::string)) return x[0].isNumber() ? x[0] : Value();
  constexpr std::string_view blanks = " \t\r\n";
  std::string_view text = x[0].asString();
  spendOnText(text.size());
  text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
  text = text.substr(0, text.find_last_not_of(blanks) + 1);
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  if (std::int64_t integer = 0; readsAs(text, integer)) return Value::integer(integer);
  if (double real = 0; readsAs(text, real) && std::isfinite(real)) return Value::real(real);
  return {};
}

Value splitPath(const Call& call) {
  const auto withoutEndSlashes = [](std::string_view text) {
    return text.substr(0, std::max<std::size_t>(text.find_last_not_of('/') + 1, 1));
  };
  spendOnText(call.string(0).size());
  const std::string_view path = call.string(0).empty() ? "." : withoutEndSlashes(call.string(0));
  const std::size_t slash = path.rfind('/');
  const std::string_view folder = slash == path.npos ? "." : withoutEndSlashes(path.substr(0, slash + 1));
  const std::string_view name = path == "/" ? path : path.substr(slash + 1);
  return Value::tab({textValue(std::string(folder)), textValue(std::string(name))});
}

using Class = std::ctype_base;

// By the classic locale, so that the host's cannot change the answer.
template <Class::mask mask>
Value allOfClass(const Call& call) {
  const std::string& text = call.string(0);
  spendOnText(text.size());
  const char* end = text.data() + text.size();
  return Value::boolean(
      std::use_facet<std::ctype<char>>(std::locale::classic()).scan_not(mask, text.data(), end) == end);
}

constexpr Entry stringEntries[] = {
    {"@explode(string[, cuts])",
     {1, 2},
     "A tab of the characters. With `cuts`, a tab of pieces that each start at a cut: any character of a "
     "string or of a tab of strings, any index in a tab, or any character that passes a test.",
     {R"(@explode("/mix/gain", "/"))", R"(TAB["/mix", "/gain"])"},
     explode},
    {"@to_num(value)",
     {1},
     "The integer or float that a string spells, or undef. A number stays as it is, and a boolean becomes 0 "
     "or 1. Listable.",
     {R"(@to_num(["12", " -0.5 ", "forte"]))", "TAB[12, -0.5, <undef>]"},
     listable<1, toNumber>},
    {"@strip_path(path)",
     {1},
     "A tab of the folder and the last name in a path.",
     {R"(@strip_path("sounds/bell.wav"))", R"(TAB["sounds", "bell.wav"])"},
     splitPath},
    {"@char_is_alnum(string)",
     {1},
     "Whether the string holds only ASCII letters and digits.",
     {R"(@char_is_alnum("cue12"))", "true"},
     allOfClass<Class::alnum>},
    {"@char_is_alpha(string)",
     {1},
     "Whether the string holds only ASCII letters.",
     {R"(@char_is_alpha("cue12"))", "false"},
     allOfClass<Class::alpha>},
    {"@char_is_ascii(string)",
     {1},
     "Whether the string holds only ASCII characters.",
     {R"(@char_is_ascii("flûte"))", "false"},
     allOfClass<Class::print | Class::cntrl>},
    {"@char_is_blank(string)",
     {1},
     "Whether the string holds only spaces and tabulations.",
     {R"(@char_is_blank(" \n"))", "false"},
     allOfClass<Class::blank>},
    {"@char_is_cntrl(string)",
     {1},
     "Whether the string holds only ASCII control characters.",
     {R"(@char_is_cntrl("\n"))", "true"},
     allOfClass<Class::cntrl>},
    {"@char_is_digit(string)",
     {1},
     "Whether the string holds only the digits 0 to 9.",
     {R"(@char_is_digit("440"))", "true"},
     allOfClass<Class::digit>},
    {"@char_is_graph(string)",
     {1},
     "Whether the string holds only visible ASCII characters.",
     {R"(@char_is_graph("a b"))", "false"},
     allOfClass<Class::graph>},
    {"@char_is_lower(string)",
     {1},
     "Whether the string holds only the letters a to z.",
     {R"(@char_is_lower("mf"))", "true"},
     allOfClass<Class::lower>},
    {"@char_is_print(string)",
     {1},
     "Whether the string holds only visible ASCII characters and spaces.",
     {R"(@char_is_print("a b"))", "true"},
     allOfClass<Class::print>},
    {"@char_is_punct(string)",
     {1},
     "Whether the string holds only ASCII punctuation.",
     {R"(@char_is_punct("#!"))", "true"},
     allOfClass<Class::punct>},
    {"@char_is_space(string)",
     {1},
     "Whether the string holds only ASCII white space, newlines included.",
     {R"(@char_is_space(" \n"))", "true"},
     allOfClass<Class::space>},
    {"@char_is_upper(string)",
     {1},
     "Whether the string holds only the letters A to Z.",
     {R"(@char_is_upper("Bb"))", "false"},
     allOfClass<Class::upper>},
    {"@char_is_xdigit(string)",
     {1},
     "Whether the string holds only hexadecimal digits.",
     {R"(@char_is_xdigit("7fA0"))", "true"},
     allOfClass<Class::xdigit>},
};

}  // namespace

Category stringFunctions() { return {"Strings", stringEntries}; }

}  // namespace colla::engine::functions
