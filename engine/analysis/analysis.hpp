// How fragile a score is, found from its text alone. Runs nothing, and suits any thread.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "engine/load.hpp"

namespace colla::engine {

struct Analysis {
  struct Action {
    std::string text;  // its first line, cut short if long
    Place place;
  };

  // How far an event may move, with all that follows it, before the actions come out otherwise.
  struct Margin {
    Beats beats;
    Seconds seconds{};  // at the written tempo
    // As written, `first` comes just before `second`. Past the margin it comes after, or, with no
    // `second`, it is dropped.
    Action first;
    std::optional<Action> second;
  };

  struct Event {
    Beats beat;
    std::vector<std::string> labels;
    Place place;
    std::optional<Margin> earlier;  // unset when it may come at any time after the event before
    std::optional<Margin> later;    // unset when it may be as late as it likes
    std::vector<Action> lost;       // if it alone is missed
  };

  struct Jump {
    std::size_t from = 0;
    std::size_t to = 0;
    bool operator==(const Jump&) const = default;
  };

  // A way from the first event to the end of the last.
  struct Path {
    Beats beats;
    Seconds seconds{};
    std::vector<Jump> jumps;
  };

  struct Paths {
    Path shortest;                // in beats
    Path quickest;                // in seconds
    std::optional<Path> longest;  // these two are unset when there are repeats
    std::optional<Path> slowest;
    std::vector<Jump> repeats;
  };

  struct Omission {
    std::string construct;  // "loop", "computed delay", ...
    Place place;
  };

  std::string name;         // the path of the main file
  std::size_t actions = 0;  // how many the margins cover
  std::vector<Event> events;
  Paths paths;
  std::vector<Omission> leftOut;
};

struct Analyzed {
  std::optional<Analysis> analysis;  // unset when the score has errors
  std::vector<Diagnostic> diagnostics;
};

// Reads the score as loadScore does.
Analyzed analyzeScore(const std::string& path, const FileReader& read);

// The report for a person. Without `all`, long lists are cut short.
std::string toText(const Analysis& analysis, bool all);

}  // namespace colla::engine
