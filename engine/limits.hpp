// The bounds that keep a faulty score from taking the piece, or the machine, down with it.
#pragma once

#include <cstddef>
#include <cstdint>

namespace colla::engine::limits {

// Text.
constexpr std::size_t fileBytes = 64 << 20;
constexpr std::size_t expandedBytes = 128 << 20;  // all macro expansions and inserts of one load
constexpr std::size_t expansions = 2'000'000;     // their number
constexpr std::size_t expansionDepth = 64;        // macro calls and inserts inside one another
constexpr int nesting = 250;                      // brackets and blocks inside one another
constexpr int operatorChain = 1000;               // operators that apply to one another's results
constexpr std::size_t diagnostics = 50;           // errors of one load, and as many warnings
constexpr std::size_t tracks = 32;
constexpr std::size_t impliedBounds = 2'000'000;  // tried while tightening one scenario

// Values.
constexpr std::size_t elements = 1 << 24;  // of a tab, a map or a nim, and bytes of a string
constexpr int valueDepth = 100;  // tabs and maps inside one another, when printed, compared, copied or sent

// What values, local variables, histories and live definitions take together.
constexpr std::int64_t heldBytes = std::int64_t{1} << 30;
constexpr std::int64_t graceBytes = 1 << 20;  // past that, what an instant may still use for its cues

// One instant. A step is a call, a turn of a loop, or an element made or visited.
constexpr std::int64_t instantSteps = 50'000'000;
constexpr std::int64_t loadSteps = 500'000'000;  // for @eval_when_load, which delays no cue
constexpr std::int64_t actionSteps = 8;          // what launching an action counts for
constexpr std::int64_t recordSteps = 200;        // what a message or an error counts for
constexpr std::size_t stackBytes = 4 << 20;      // calls inside one another: half of a thread's stack
constexpr std::size_t stackSlots = 1 << 18;      // their arguments and local variables
constexpr int idleIterations = 10'000;           // of a loop with no period and no end clause
constexpr int errorsPerInstant = 100;            // reported; the rest are counted
constexpr int commandsPerInstant = 1000;         // transport commands that lead to one another

// Many instants, each counted in instants' worth of steps. No machine takes many more steps in a second.
constexpr std::int64_t instantsPerSecond = 2;
constexpr std::int64_t instantsInReserve = 10;  // for a burst above that rate
constexpr std::int64_t instantsPerGoto = 40;    // all the stops of one scenario goto
constexpr std::int64_t wakeSteps = 20;          // what an instant itself counts for

// One run.
constexpr std::size_t liveActions = 1'000'000;
constexpr std::size_t patternPaths = 100'000;  // partial matches that one whenever keeps
constexpr std::size_t historyLength = 1'000'000;
constexpr double tempo = 1'000'000;  // BPM
constexpr double speed = 1'000'000;  // of a scenario or a box
constexpr int paces = 500;           // scenarios, and boxes with a speed, inside one another
constexpr int runaways = 3;          // times that one action may use up an instant before it is left out
constexpr std::int64_t seekInstants = 20'000'000;  // run through by one startfrom, scrubto or scenario goto

// The bounds that a host may tighten, as a fuzzer does to get through more scores.
struct Budgets {
  std::int64_t instantSteps = limits::instantSteps;
  std::int64_t loadSteps = limits::loadSteps;
  std::int64_t seekInstants = limits::seekInstants;
  std::int64_t heldBytes = limits::heldBytes;
};

}  // namespace colla::engine::limits
