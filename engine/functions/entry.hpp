// The tables of predefined functions. To add one, add an entry to a table in functions/.
#pragma once

#include <span>
#include <string_view>

#include "engine/functions/call.hpp"

namespace colla::engine::functions {

struct Arity {
  int least = 0;  // a call with fewer arguments is a partial application
  int most = least;
};

constexpr int many = Callable::unbounded;

// The tests evaluate `expression` and expect it to print as `result`.
struct Example {
  std::string_view expression;
  std::string_view result;
};

using Implementation = Value (*)(const Call& call);

struct Entry {
  std::string_view signature;  // starts with the name
  Arity arity;
  std::string_view summary;
  Example example;
  Implementation run = nullptr;  // null for a special form

  constexpr std::string_view name() const { return signature.substr(0, signature.find('(')); }
};

class Predefined final : public Callable {
 public:
  Predefined(std::string_view fullName, Arity arity, Implementation run) : run_(run) {
    name = fullName;
    minArgs = arity.least;
    maxArgs = arity.most;
    predefined = true;
  }

  Value call(Runtime& runtime, std::span<const Value> args) const override {
    Value result = run_(Call(runtime, *this, args));
    // Those that change a value in place return it.
    if (result.type() >= Type::nim) result.weigh();
    return result;
  }

 private:
  Implementation run_;
};

struct Category {
  std::string_view title;
  std::span<const Entry> entries;
  std::string_view introduction;
};

Category operatorFunctions();
Category mathFunctions();
Category pitchFunctions();
Category randomFunctions();
Category predicateFunctions();
Category tabFunctions();
Category editFunctions();
Category searchFunctions();
Category higherOrderFunctions();
Category mapFunctions();
Category stringFunctions();
Category regexFunctions();
Category nimFunctions();
Category smoothingFunctions();
Category scoreFunctions();
Category historyFunctions();
Category fileFunctions();
Category systemFunctions();

}  // namespace colla::engine::functions
