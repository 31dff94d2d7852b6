// What the handlers of requests share.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "engine/engine.hpp"
#include "server/web/sessions/call.hpp"

namespace colla::server {
struct CompiledScore;
class EngineService;
class ScoreFiles;
}  // namespace colla::server

namespace colla::server::requests {

class ConcertLock;

using EngineWork = std::function<void(const engine::Engine& engine, Seconds now)>;

// The three ways to carry a request out: here, on another strand, or with the engine. The
// response follows any updates that the work caused. `last` runs on the network's strand.
void here(const web::CallPtr& call, const Task& work);
void on(Strand& strand, const web::CallPtr& call, Task work);
void onEngine(EngineService& service, const web::CallPtr& call, EngineWork work, Task last = {});

// Throws the refusal as a Failure.
void check(const std::optional<engine::Refusal>& refusal);

void addDiagnostics(web::Call& call, const std::vector<engine::Diagnostic>& diagnostics);
// Throws the first error as a Failure.
void refuseErrors(const std::vector<engine::Diagnostic>& diagnostics);

// On the loader's strand, for a request that loads a score. The diagnostics go into the response. Throws
// Failure for an error among them, or if the lock was set while it compiled.
CompiledScore compileToLoad(web::Call& call, const ScoreFiles& files, const ConcertLock& lock);

}  // namespace colla::server::requests
