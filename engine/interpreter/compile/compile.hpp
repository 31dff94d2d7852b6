// From text to a part of a program.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "engine/interpreter/runtime/program.hpp"

namespace colla::engine {

enum class Role {
  score,
  actions,  // and definitions, but no events
  value,    // one expression
};

struct Compiled {
  std::unique_ptr<Part> part;  // never null; with errors it must not be run
  std::vector<Diagnostic> diagnostics;
};

// `text` is decoded already. With errors, the program's definitions stay as they were.
Compiled compileText(Program& program, const std::string& path, std::string text, const FileReader& read,
                     Role role, const NotationTest& isNotation = {});

}  // namespace colla::engine
