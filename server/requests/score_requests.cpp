// The requests that compile a score which comes with them, or tell of its parts and notation.
#include "server/codec/convert_analysis.hpp"
#include "server/codec/convert_import.hpp"
#include "server/codec/score_source.hpp"
#include "server/live/engine_service.hpp"
#include "server/requests/handler_helpers.hpp"
#include "server/requests/requests.hpp"
#include "server/support/failure.hpp"

namespace colla::server::requests {
namespace {

using engine::Engine;
using Kind = Failure::Kind;

SharedFiles toFiles(const ScoreRequestParts& parts, const v1::ScoreSource& source) {
  if (source.content_case() == v1::ScoreSource::CONTENT_NOT_SET) {
    throw Failure(Kind::badArgument, "a score needs its text or its data");
  }
  const std::string name = codec::nameOf(source);
  ScoreFiles::Upload upload{{name, codec::bytesOf(source)}};
  for (const v1::SourceFile& file : source.inserts()) {
    upload.emplace(file.name(), codec::bytesOf(file));
  }
  return std::make_shared<ScoreFiles>(ScoreFiles::uploaded(name, std::move(upload), parts.dataFolder,
                                                           codec::toImportOptions(source.parts())));
}

void loadScore(const ScoreRequestParts& parts, const web::CallPtr& call) {
  parts.loader.post([call, &parts] {
    const bool compiled = call->attempt([&] {
      const SharedFiles files = toFiles(parts, call->request.load_score());
      CompiledScore loaded = compileToLoad(*call, *files, parts.lock);
      parts.engine.load(files, std::move(loaded.program), std::move(loaded.revisions),
                        [call] { call->finish(); });
    });
    if (!compiled) call->finish();
  });
}

void checkScore(const ScoreRequestParts& parts, const web::CallPtr& call) {
  on(parts.loader, call, [call, &parts] {
    addDiagnostics(*call, toFiles(parts, call->request.check_score())->load().diagnostics);
  });
}

// On the loader's strand.
void analyze(web::Call& call, const ScoreFiles& files, const std::string& name) {
  const engine::Analyzed analyzed = files.analyze(name);
  addDiagnostics(call, analyzed.diagnostics);
  refuseErrors(analyzed.diagnostics);
  codec::fill(*call.response().mutable_analysis(), *analyzed.analysis, call.request.analyze_score().all());
}

void analyzeScore(const ScoreRequestParts& parts, const web::CallPtr& call) {
  if (call->request.analyze_score().has_source()) {
    return on(parts.loader, call, [call, &parts] {
      const v1::ScoreSource& source = call->request.analyze_score().source();
      analyze(*call, *toFiles(parts, source), codec::nameOf(source));
    });
  }
  // Only the engine's strand knows which score is loaded.
  parts.engine.post([call, &parts](const Engine& engine, Seconds) {
    on(parts.loader, call, [call, files = parts.engine.files(), score = engine.score()] {
      if (score->name.empty()) throw Failure(Kind::wrongState, "no score is loaded");
      analyze(*call, *files, score->name);
    });
  });
}

void listParts(const ScoreRequestParts& parts, const web::CallPtr& call) {
  on(parts.loader, call, [call, &parts] {
    const SharedFiles files = toFiles(parts, call->request.list_parts());
    codec::fill(*call->response().mutable_parts(),
                importer::listParts(files->main(), files->source(files->main()).bytes.value_or("")));
  });
}

// The revision is taken first: if a load slips in, the client learns of it and asks again.
void getNotation(const ScoreRequestParts& parts, const web::CallPtr& call) {
  v1::Status status;
  call->context().broadcaster.fillStatus(status);
  parts.engine.post([call, &parts, revision = status.score_revision()](const Engine& engine, Seconds) {
    on(parts.loader, call, [call, revision, files = parts.engine.files(), score = engine.score()] {
      engine::FileContent content =
          score->notation.empty() ? engine::FileContent{"", {}} : files->notation(*score);
      if (!content.bytes)
        throw Failure(Kind::notFound, "cannot read " + score->notation + ": " + content.problem);
      v1::Notation& notation = *call->response().mutable_notation();
      notation.set_musicxml(std::move(*content.bytes));
      notation.set_score_revision(revision);
    });
  });
}

}  // namespace

void addScoreRequests(web::Routes& routes, const ScoreRequestParts& parts) {
  routes.add(v1::Request::kLoadScore, std::bind_front(loadScore, parts));
  routes.add(v1::Request::kCheckScore, std::bind_front(checkScore, parts));
  routes.add(v1::Request::kAnalyzeScore, std::bind_front(analyzeScore, parts));
  routes.add(v1::Request::kListParts, std::bind_front(listParts, parts));
  routes.add(v1::Request::kGetNotation, std::bind_front(getNotation, parts));
}

}  // namespace colla::server::requests
