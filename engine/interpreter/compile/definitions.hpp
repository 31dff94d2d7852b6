// The functions, processes, objects, tracks, patterns and globals of one text.
#pragma once

#include <functional>
#include <set>
#include <vector>

#include "engine/interpreter/actions/process.hpp"
#include "engine/interpreter/compile/compiler.hpp"

namespace colla::engine {

class Definitions {
 public:
  // `written` grows as the parser reads on.
  Definitions(Compiler& compiler, const ast::Score& written);
  // Takes back the declarations unless they were committed.
  ~Definitions();
  Definitions(const Definitions&) = delete;
  Definitions& operator=(const Definitions&) = delete;

  // Declares those read since the last call. Once all are, any may use any other.
  void declareNew();
  void declareGlobals();
  // Compiles the bodies of those that stand before an action.
  void compileUpTo(std::size_t eventsBefore, std::size_t actionsBefore);
  // Puts them in force.
  void commit();

 private:
  using Work = std::function<void()>;

  void define(const Callable& callable, Span span);
  Work declare(const ast::Function& written);
  Work declare(const ast::Process& written);
  Work declare(const ast::Object& written);
  Work declare(const ast::Track& written);
  Work declare(const ast::Pattern& written);
  void addMethod(const std::string& name, const Process& type, const Callable& body);

  Compiler& compiler_;
  const ast::Score& written_;
  std::vector<Work> bodies_;
  std::size_t compiled_ = 0;
  std::set<Definition*> declared_;
  std::map<std::string, Broadcast*> broadcasts_;
  std::vector<Work> commits_;
  std::size_t newTracks_ = 0;
};

}  // namespace colla::engine
