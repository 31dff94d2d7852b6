// The bounds that keep one client, score or input from using up the server. docs/running/access.md and
// docs/running/server.md list them.
#pragma once

#include <cstddef>

namespace colla::server::limits {

constexpr std::size_t mebibyte = std::size_t{1} << 20;

// One WebSocket message, and so one uploaded score or recording.
constexpr std::size_t messageBytes = 64 * mebibyte;
// One message from a viewer, who uploads nothing.
constexpr std::size_t viewerMessageBytes = 64 << 10;
// What all viewers, and connections that have shown no token, make the server hold for them alone.
constexpr std::size_t untrustedBytes = 64 * mebibyte;
// One score, script or data file read from disk.
constexpr std::size_t fileBytes = 64 * mebibyte;
// Updates waiting for one client. More rides out longer stalls, and shows an older past after them.
constexpr std::size_t queueBytes = 4 * mebibyte;
// Requests waiting for their turn. Past this the server stops reading from that client for a while.
constexpr std::size_t waitingRequests = 256;
constexpr std::size_t connections = 2000;
// A client's requests a second. Audio in chunks of 128 frames at 192 kHz makes 1,500.
constexpr double requestRate = 5000;
constexpr double viewerRequestRate = 200;
// A client that has been quiet may send this many seconds' worth of requests at once.
constexpr double requestBurstSeconds = 20;
constexpr std::size_t watchedVariables = 1000;
constexpr std::size_t watchedVariablesInAll = 10'000;
// Of a watched variable. A client's own name is cut to it.
constexpr std::size_t nameBytes = 256;
// Records on their way from the engine to the network. Past this, clients lose some; OSC loses none.
constexpr std::size_t recordBacklog = 200'000;
// Text on its way to a score's output files.
constexpr std::size_t writeBacklogBytes = 64 * mebibyte;
constexpr std::size_t runningCommands = 64;
// Tabs and maps inside one another in a message. Protobuf readers stop at 100 nested messages, and
// a map takes three for each level.
constexpr int valueDepth = 30;

}  // namespace colla::server::limits
