#include "server/requests/pieces/piece_requests.hpp"

#include "server/codec/score_source.hpp"
#include "server/live/engine_service.hpp"
#include "server/requests/handler_helpers.hpp"
#include "server/support/failure.hpp"
#include "server/web/http/api_server.hpp"

namespace colla::server::requests {
namespace {

using v1::Request;
using web::Call;
using web::CallPtr;

// Between looks at the loaded score's files. A reload takes two.
constexpr Seconds lookPeriod{0.25};
// While a client watches the library, it is listed anew at every so many looks, for what is copied in by
// hand.
constexpr int looksPerListing = 12;

// "suite" for "scores/suite.asco.txt".
std::string pieceNameOf(const std::string& file) {
  const std::filesystem::path stem = std::filesystem::path(file).stem();
  return (stem.extension() == ".asco" ? stem.stem() : stem).string();
}

}  // namespace

PieceRequests::PieceRequests(web::ApiServer& api, EngineService& engine, Strand& loader,
                             const ConcertLock& lock, const std::string& dataFolder, Hooks hooks)
    : api_(api),
      engine_(engine),
      loader_(loader),
      lock_(lock),
      hooks_(std::move(hooks)),
      editor_(dataFolder),
      timer_(loader) {
  const auto add = [&](int request, const std::function<void(Call&)>& work) {
    api.routes().add(
        request, [&loader, work](const CallPtr& call) { on(loader, call, [call, work] { work(*call); }); });
  };
  const auto addChange = [&](int request, const std::function<void(Call&)>& work) {
    add(request, [this, work](Call& call) {
      work(call);
      publishLibrary();
    });
  };
  add(Request::kListPieces,
      [this](Call& call) { *call.response().mutable_library() = editor_.library().list(); });
  add(Request::kGetPiece, [this](Call& call) {
    *call.response().mutable_piece() = editor_.describe(call.request.get_piece().name());
  });
  add(Request::kCheckFile, [this](Call& call) { checkFile(call); });
  addChange(Request::kAddPiece, [this](Call& call) { addPiece(call); });
  addChange(Request::kSaveFile, [this](Call& call) {
    call.response().mutable_saved()->set_revision(editor_.save(call.request.save_file()));
  });
  addChange(Request::kArrangePiece,
            [this](Call& call) { editor_.library().arrange(call.request.arrange_piece()); });
  addChange(Request::kDeletePiece,
            [this](Call& call) { editor_.library().remove(call.request.delete_piece().name()); });
  api.routes().add(Request::kLoadPiece,
                   [this, &loader](const CallPtr& call) { loader.post([this, call] { loadPiece(call); }); });
  loader.await([this] {
    publishLibrary();
    look();
  });
}

void PieceRequests::watch(const std::vector<Entry>& entries) {
  for (const Entry& entry : entries) {
    const auto* score = std::get_if<std::shared_ptr<const engine::Score>>(&entry.body);
    if (score == nullptr) continue;
    loader_.post([this, files = engine_.files(), score = *score, revisions = engine_.revisions()] {
      editor_.loaded(files, score, revisions);
      publishStanding();
    });
  }
}

void PieceRequests::refreshLibrary(Task then) {
  // Apart, so that a listing that throws does not leave a request unanswered.
  loader_.post([this] { publishLibrary(); });
  loader_.post(std::move(then));
}

void PieceRequests::addPiece(Call& call) {
  const v1::AddPiece& request = call.request.add_piece();
  const v1::ScoreSource& source = request.source();
  if (source.content_case() == v1::ScoreSource::CONTENT_NOT_SET) {
    throw Failure(Failure::Kind::badArgument, "a piece needs a score, with its text or its data");
  }
  PieceStore::Piece piece{codec::nameOf(source), source.parts(), {}};
  for (const v1::SourceFile& file : source.inserts()) piece.files[file.name()] = codec::bytesOf(file);
  piece.files[piece.main] = codec::bytesOf(source);
  const std::string name = request.name().empty() ? pieceNameOf(piece.main) : request.name();
  editor_.library().add(name, piece, request.replace());
  const PieceEditor::Files files = editor_.open(name);
  addDiagnostics(call, files->load().diagnostics);
  *call.response().mutable_piece() = editor_.describe(name, *files);
}

void PieceRequests::checkFile(Call& call) {
  const v1::SaveFile& draft = call.request.check_file();
  addDiagnostics(call, editor_.open(draft.piece())->withDraft(draft.file(), draft.text()).load().diagnostics);
}

void PieceRequests::loadPiece(const CallPtr& call) {
  const bool compiled = call->attempt([&] {
    const std::string& name = call->request.load_piece().name();
    const PieceEditor::Files files = editor_.open(name);
    CompiledScore loaded = compileToLoad(*call, *files, lock_);
    editor_.willLoad(name, files);
    // By way of this strand, so that the desk's news of the piece comes before the response.
    engine_.load(files, std::move(loaded.program), std::move(loaded.revisions),
                 [this, call] { loader_.post([call] { call->finish(); }); });
  });
  if (!compiled) call->finish();
}

void PieceRequests::reload() {
  try {
    const PieceEditor::Files files = editor_.open("");
    CompiledScore loaded = files->load();
    for (engine::record::Error& error : loadErrors({}, loaded)) engine_.report(std::move(error));
    if (!loaded.program || lock_.isOn()) return;
    editor_.willLoad("", files);
    engine_.load(files, std::move(loaded.program), std::move(loaded.revisions));
  } catch (const Failure& failure) {
    engine_.report(engine::record::Error{"", std::string("cannot reload: ") + failure.what()});
  }
}

void PieceRequests::look() {
  timer_.at(serverTime() + lookPeriod, [this] { look(); });
  const bool before = editor_.changedOnDisk();
  editor_.look();
  if (editor_.changedOnDisk() != before) publishStanding();
  if (hooks_.autoReloads() && !lock_.isOn() && editor_.takeNews()) reload();
  if (++looks_ % looksPerListing != 0) return;
  api_.network().post([this] {
    if (api_.broadcaster().wanted(v1::TOPIC_LIBRARY)) loader_.post([this] { publishLibrary(); });
  });
}

void PieceRequests::publishLibrary() {
  api_.network().post([this, library = editor_.library().list()] {
    api_.broadcaster().publishState(v1::TOPIC_LIBRARY, library, serverTime());
  });
}

void PieceRequests::publishStanding() {
  api_.network().post([this, piece = editor_.loadedPiece(), changed = editor_.changedOnDisk()] {
    hooks_.showPiece(piece, changed);
  });
}

}  // namespace colla::server::requests
