// The values of the score language. They count references without atomics: one thread at a time.
#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace colla::engine {

// Values of different types sort in this order, with integers and floats mixed.
// From `exec` on they point to a counted Object, and from `function` on they can hold other values.
enum class Type : std::uint8_t {
  undef,
  boolean,
  integer,
  real,
  process,
  exec,
  string,
  nim,
  function,
  tab,
  map
};

struct Object {
  Object() = default;
  Object(const Object&) = delete;
  Object& operator=(const Object&) = delete;
  virtual ~Object() = default;

  std::uint32_t references = 0;
  std::uint32_t weight : 31 = 0;  // bytes, as counted in `bytesHeld`
  bool suspect : 1 = false;       // known to the CycleCollector
};

// Deletes an object and what only it held, however deep that goes.
void destroy(Object* object);

struct Callable;
struct Exec;
struct Function;
struct Nim;
class Value;

// The total order of values: negative, zero or positive.
int compare(const Value& a, const Value& b, int depth = 0);

struct ValueLess {
  bool operator()(const Value& a, const Value& b) const { return compare(a, b) < 0; }
};

using Tab = std::vector<Value>;
using Map = std::map<Value, Value, ValueLess>;

class Value {
 public:
  Value() = default;
  Value(const Value& other) : type_(other.type_), as_(other.as_) {
    if (isCounted()) ++as_.object->references;
  }
  Value(Value&& other) noexcept : type_(std::exchange(other.type_, Type::undef)), as_(other.as_) {}
  // By value: the source may live inside what the target is about to release.
  Value& operator=(Value other) noexcept {
    std::swap(type_, other.type_);
    std::swap(as_, other.as_);
    return *this;
  }
  ~Value() {
    if (isCounted() && --as_.object->references == 0) destroy(as_.object);
  }

  static Value boolean(bool flag) { return {Type::boolean, {.integer = flag ? 1 : 0}}; }
  static Value integer(std::int64_t number) { return {Type::integer, {.integer = number}}; }
  static Value real(double number) { return {Type::real, {.real = number}}; }
  static Value process(const Callable& definition) { return {Type::process, {.callable = &definition}}; }
  static Value string(std::string text);
  // A string that was written as a bare word.
  static Value symbol(std::string text);
  static Value tab(Tab items = {});
  static Value map(Map entries = {});
  static Value nim(Nim nim);
  // `callable` outlives the value. `bound` are its first arguments.
  static Value function(const Callable& callable, Tab bound = {});
  // A new handle, to an action that is already over.
  static Value exec();

  Type type() const { return type_; }
  bool is(Type type) const { return type_ == type; }
  bool isNumber() const { return type_ == Type::integer || type_ == Type::real; }
  // Booleans count as 0 and 1 wherever a number is wanted.
  bool isArithmetic() const { return type_ >= Type::boolean && type_ <= Type::real; }
  bool isContainer() const { return type_ >= Type::function; }
  bool isSymbol() const;

  // Unchecked: the type must be right. Tabs, maps and nims are shared, so they are never const.
  std::int64_t asInteger() const { return as_.integer; }  // a boolean too
  double asReal() const { return as_.real; }
  double asNumber() const { return type_ == Type::real ? as_.real : static_cast<double>(as_.integer); }
  const Callable& asProcess() const { return *as_.callable; }
  const std::string& asString() const;
  Tab& asTab() const;
  Map& asMap() const;
  Nim& asNim() const;
  Function& asFunction() const;
  Exec& asExec() const;
  Object* asObject() const { return as_.object; }

  // To be called when a tab, a map or a nim may have grown in place, so that its memory is counted.
  void weigh() const;

  // The value as a condition.
  bool truth() const { return type_ == Type::boolean ? as_.integer != 0 : truthOfOther(); }

 private:
  union Payload {
    std::int64_t integer;
    double real;
    Object* object;
    const Callable* callable;
  };

  Value(Type type, Payload payload) : type_(type), as_(payload) {}
  static Value adopt(Type type, Object* object);
  bool isCounted() const { return type_ >= Type::exec; }
  bool truthOfOther() const;

  Type type_ = Type::undef;
  Payload as_{.integer = 0};
};

// "an integer", "a tab": for error texts.
std::string_view describe(Type type);

class Runtime;

// A predefined function, a function or method of the score, or a process.
struct Callable {
  static constexpr int unbounded = 1 << 20;

  virtual ~Callable() = default;
  // `args` has between minArgs and maxArgs values.
  virtual Value call(Runtime& runtime, std::span<const Value> args) const = 0;

  std::string name;  // with its prefix: "@sin", "::fade", "obj::Metro"
  int minArgs = 0;   // a function given fewer is partially applied
  int maxArgs = 0;
  bool predefined = false;
};

struct Function final : Object {
  const Callable* callable = nullptr;
  Tab bound;
};

class Activity;

// A handle on a running action. It does not keep the action alive.
struct Exec final : Object {
  Activity* activity = nullptr;  // null once the action and its children are over
  std::uint64_t number = 0;      // 0 for an atomic action
  const Callable* objectType = nullptr;
};

namespace detail {

struct StringObject final : Object {
  std::string text;
  bool symbol = false;
};

template <typename Content>
struct Box final : Object {
  explicit Box(Content initial) : content(std::move(initial)) {}
  Content content;
};

}  // namespace detail

inline const std::string& Value::asString() const {
  return static_cast<detail::StringObject*>(as_.object)->text;
}
inline Tab& Value::asTab() const { return static_cast<detail::Box<Tab>*>(as_.object)->content; }
inline Map& Value::asMap() const { return static_cast<detail::Box<Map>*>(as_.object)->content; }
inline Function& Value::asFunction() const { return *static_cast<Function*>(as_.object); }
inline Exec& Value::asExec() const { return *static_cast<Exec*>(as_.object); }

}  // namespace colla::engine
