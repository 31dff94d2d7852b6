// From score text to a program that an Engine can run. Runs nothing, and suits any thread.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/diagnostic.hpp"
#include "engine/score.hpp"

namespace colla::engine {

// The bytes of a file, or why they cannot be had.
struct FileContent {
  std::optional<std::string> bytes;
  std::string problem;  // "no such file", "outside the score's folder", ...
};

// Reads the main file by the path given to loadScore, and each inserted file by a lexically
// normal path built from the folder of the file that inserts it, then from the main file's.
using FileReader = std::function<FileContent(const std::string& path)>;

struct Program;
struct ProgramDeleter {
  void operator()(Program* program) const;
};
// A compiled score. It belongs to one thread at a time.
using ProgramPtr = std::unique_ptr<Program, ProgramDeleter>;

struct Loaded {
  ProgramPtr program;                  // null when there are errors
  std::shared_ptr<const Score> score;  // likewise
  std::vector<Diagnostic> diagnostics;
};

// Whether these bytes, of the file that a score names as its notation, are fit to show.
using NotationTest = std::function<bool(std::string_view bytes)>;

// For score text. import/load.hpp has the same for a file of any format.
Loaded loadScore(const std::string& path, const FileReader& read, const NotationTest& isNotation = {});

// The main file as it was compiled.
const std::string& mainText(const Program& program);

// Score text as UTF-8 with plain newlines, whichever way it was saved. loadScore does this itself.
std::string decodeText(std::string bytes);

}  // namespace colla::engine
