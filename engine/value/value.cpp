#include "engine/value/value.hpp"

#include <algorithm>
#include <array>

#include "engine/value/fault.hpp"
#include "engine/value/nim.hpp"

namespace colla::engine {
namespace {

// With the heap's own overhead. It takes constant time, so a nim's first component stands for all.
std::size_t bytesOf(const Value& value) {
  constexpr std::size_t perObject = 64, perMapEntry = 80;
  switch (value.type()) {
    case Type::string: return perObject + value.asString().capacity();
    case Type::function: return perObject + value.asFunction().bound.capacity() * sizeof(Value);
    case Type::tab: return perObject + value.asTab().capacity() * sizeof(Value);
    case Type::map: return perObject + value.asMap().size() * perMapEntry;
    case Type::nim: {
      const std::vector<Nim::Component>& components = value.asNim().components;
      const std::size_t segments = components.empty() ? 0 : components[0].segments.capacity();
      return perObject + components.size() * (perObject + segments * sizeof(Nim::Segment));
    }
    default: return perObject;
  }
}

}  // namespace

void destroy(Object* object) {
  // A chain of a million tabs would overflow the stack, so past a depth deletions wait in a list.
  constexpr int maxDepth = 64;
  static thread_local int depth = 0;
  static thread_local std::vector<Object*>* waiting = nullptr;
  bytesHeld -= object->weight;
  if (depth == maxDepth) return waiting->push_back(object);

  ++depth;
  if (depth == 1) {
    std::vector<Object*> list;
    waiting = &list;
    delete object;
    while (!list.empty()) {
      Object* next = list.back();
      list.pop_back();
      delete next;
    }
    waiting = nullptr;
  } else {
    delete object;
  }
  --depth;
}

Value Value::adopt(Type type, Object* object) {
  object->references = 1;
  Value value(type, {.object = object});
  value.weigh();
  return value;
}

void Value::weigh() const {
  // What is made outside an instant, such as a score's constants, may be freed by another thread.
  if (!isCounted() || bytesAllowed == unlimited) return;
  constexpr std::size_t heaviest = (1U << 31) - 1;
  const auto bytes = static_cast<std::uint32_t>(std::min(bytesOf(*this), heaviest));
  bytesHeld += std::int64_t{bytes} - as_.object->weight;
  as_.object->weight = bytes;
}

Value Value::string(std::string text) {
  auto* object = new detail::StringObject;
  object->text = std::move(text);
  return adopt(Type::string, object);
}

Value Value::symbol(std::string text) {
  Value value = string(std::move(text));
  static_cast<detail::StringObject*>(value.as_.object)->symbol = true;
  return value;
}

Value Value::tab(Tab items) { return adopt(Type::tab, new detail::Box<Tab>(std::move(items))); }
Value Value::map(Map entries) { return adopt(Type::map, new detail::Box<Map>(std::move(entries))); }
Value Value::nim(Nim nim) { return adopt(Type::nim, new detail::Box<Nim>(std::move(nim))); }
Value Value::exec() { return adopt(Type::exec, new Exec); }

Value Value::function(const Callable& callable, Tab bound) {
  auto* object = new Function;
  object->callable = &callable;
  object->bound = std::move(bound);
  return adopt(Type::function, object);
}

Nim& Value::asNim() const { return static_cast<detail::Box<Nim>*>(as_.object)->content; }

bool Value::isSymbol() const {
  return type_ == Type::string && static_cast<detail::StringObject*>(as_.object)->symbol;
}

bool Value::truthOfOther() const {
  switch (type_) {
    case Type::undef: return false;
    case Type::boolean:
    case Type::integer: return as_.integer != 0;
    case Type::real: return as_.real != 0;
    case Type::exec: return asExec().activity != nullptr;
    case Type::string: return !asString().empty();
    case Type::function: return !asFunction().callable->predefined;
    case Type::tab: return !asTab().empty();
    case Type::map: return !asMap().empty();
    case Type::process:
    case Type::nim: break;
  }
  return true;
}

std::string_view describe(Type type) {
  static constexpr std::array<std::string_view, 11> names{"undef",      "a boolean", "an integer", "a float",
                                                          "a process",  "an exec",   "a string",   "a nim",
                                                          "a function", "a tab",     "a map"};
  return names[static_cast<std::size_t>(type)];
}

}  // namespace colla::engine
