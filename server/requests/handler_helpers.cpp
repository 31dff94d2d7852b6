#include "server/requests/handler_helpers.hpp"

#include "server/codec/convert.hpp"
#include "server/live/engine_service.hpp"
#include "server/requests/concert_lock.hpp"
#include "server/support/failure.hpp"

namespace colla::server::requests {

using engine::Engine;
using Kind = Failure::Kind;

void here(const web::CallPtr& call, const Task& work) {
  work();
  call->session->finish(*call);
}

void on(Strand& strand, const web::CallPtr& call, Task work) {
  strand.post([call, work = std::move(work)] {
    call->attempt(work);
    call->finish();
  });
}

void onEngine(EngineService& service, const web::CallPtr& call, EngineWork work, Task last) {
  service.post([call, work = std::move(work)](const Engine& engine,
                                              Seconds now) { call->attempt([&] { work(engine, now); }); },
               [call, last = std::move(last)] { call->finish(last); });
}

void check(const std::optional<engine::Refusal>& refusal) {
  if (!refusal) return;
  switch (refusal->kind) {
    case engine::Refusal::Kind::unknown: throw Failure(Kind::notFound, refusal->text);
    case engine::Refusal::Kind::badArgument: throw Failure(Kind::badArgument, refusal->text);
    case engine::Refusal::Kind::wrongState: throw Failure(Kind::wrongState, refusal->text);
  }
}

void addDiagnostics(web::Call& call, const std::vector<engine::Diagnostic>& diagnostics) {
  for (const engine::Diagnostic& diagnostic : diagnostics)
    codec::fill(*call.response().add_diagnostics(), diagnostic);
}

void refuseErrors(const std::vector<engine::Diagnostic>& diagnostics) {
  for (const engine::Diagnostic& diagnostic : diagnostics) {
    if (diagnostic.severity != engine::Diagnostic::Severity::error) continue;
    throw Failure(Kind::invalidScore, toText(diagnostic.place) + ": " + diagnostic.text);
  }
}

CompiledScore compileToLoad(web::Call& call, const ScoreFiles& files, const ConcertLock& lock) {
  CompiledScore loaded = files.load();
  addDiagnostics(call, loaded.diagnostics);
  refuseErrors(loaded.diagnostics);
  lock.refuseIfOn();
  return loaded;
}

}  // namespace colla::server::requests
