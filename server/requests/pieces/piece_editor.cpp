#include "server/requests/pieces/piece_editor.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "import/import.hpp"
#include "server/codec/convert.hpp"
#include "server/codec/convert_import.hpp"
#include "server/requests/pieces/save_text.hpp"
#include "server/support/disk.hpp"
#include "server/support/failure.hpp"
#include "server/support/limits.hpp"

namespace colla::server::requests {
namespace {

namespace fs = std::filesystem;
using Kind = Failure::Kind;

// Of one file, for an editor. Several must fit in a message.
constexpr std::size_t editableBytes = 16 * limits::mebibyte;

std::string revisionOnDisk(const fs::path& path) {
  return revisionOf(readRegularFile(path).bytes.value_or(""));
}

// A score that came down a pipe cannot be read again.
void checkRereadable(const ScoreFiles& files) {
  std::error_code missing;
  if (files.isUploaded() || fs::is_regular_file(files.main(), missing)) return;
  throw Failure(Kind::unavailable, files.main() + " is not a file that can be read again");
}

void describeFile(v1::Piece::File& file, const ScoreFiles& files, const std::string& name, bool onDisk) {
  file.set_name(codec::validText(name));
  const std::optional<std::string> bytes = files.source(name).bytes;
  if (!bytes) return;
  file.set_revision(revisionOf(*bytes));
  file.set_imported(importer::formatOf(*bytes) != importer::ScoreFormat::text);
  if (file.imported() && name != files.main()) return;
  const std::string text = file.imported() ? files.text(name).bytes.value_or("") : engine::decodeText(*bytes);
  if (text.size() > editableBytes || text.find('\0') != std::string::npos) return;
  file.set_text(codec::validText(text));
  file.set_writable(onDisk && !file.imported());
}

}  // namespace

PieceEditor::PieceEditor(fs::path dataFolder) : dataFolder_(std::move(dataFolder)), library_(dataFolder_) {}

PieceEditor::Files PieceEditor::open(const std::string& piece) const {
  if (const std::string& name = resolve(piece); !name.empty()) return toFiles(library_.read(name));
  checkRereadable(loadedFiles());
  return editedByClient_ ? std::make_shared<ScoreFiles>(files_->editedByClient()) : files_;
}

PieceEditor::Files PieceEditor::toFiles(PieceStore::Piece piece) const {
  return std::make_shared<ScoreFiles>(ScoreFiles::uploaded(piece.main, std::move(piece.files), dataFolder_,
                                                           codec::toImportOptions(piece.parts)));
}

v1::Piece PieceEditor::describe(const std::string& piece, const ScoreFiles& files) const {
  v1::Piece out;
  out.set_name(resolve(piece));
  codec::fill(*out.mutable_parts(), files.importOptions());
  std::vector<std::string> names = out.name().empty() ? score_->files : files.uploadedNames();
  std::erase(names, files.main());
  names.insert(names.begin(), files.main());
  out.set_main(codec::validText(files.main()));
  for (const std::string& name : names)
    describeFile(*out.add_files(), files, name, !out.name().empty() || !files.isUploaded());
  if (out.files(0).imported()) {
    codec::fill(*out.mutable_available_parts(),
                importer::listParts(files.main(), files.source(files.main()).bytes.value_or("")));
  }
  return out;
}

std::string PieceEditor::save(const v1::SaveFile& request) {
  const std::string& piece = resolve(request.piece());
  const fs::path path = piece.empty() ? pathInLoaded(request.file()) : library_.pathOf(piece, request.file());
  if (importer::formatOf(readRegularFile(path).bytes.value_or("")) != importer::ScoreFormat::text) {
    throw Failure(Kind::forbidden, request.file() + " is MusicXML or MIDI; save the text under another name");
  }
  std::string revision = saveText(path, request.file(), request.text(), request.base_revision());
  editedByClient_ = editedByClient_ || piece.empty();
  return revision;
}

fs::path PieceEditor::pathInLoaded(const std::string& file) const {
  if (loadedFiles().isUploaded())
    throw Failure(Kind::wrongState,
                  "the loaded score has no files on the server; add it to the library first");
  checkRereadable(*files_);
  if (file == files_->main() ||
      std::find(score_->files.begin(), score_->files.end(), file) != score_->files.end()) {
    // The compiler's own reader knows whether a link has come to lead outside.
    if (const engine::FileContent content = files_->source(file); !content.bytes)
      throw Failure(Kind::conflict, file + ": " + content.problem);
    return file;
  }
  throw Failure(Kind::notFound, "the loaded score has no file " + file);
}

void PieceEditor::willLoad(const std::string& piece, const Files& files) {
  std::erase_if(origins_, [](const auto& origin) { return origin.first.expired(); });
  if (!resolve(piece).empty()) origins_.emplace_back(files, resolve(piece));
}

void PieceEditor::loaded(Files files, std::shared_ptr<const engine::Score> score, const Revisions& compiled) {
  files_ = std::move(files);
  score_ = std::move(score);
  piece_.clear();
  for (const auto& origin : origins_) {
    if (origin.first.lock() == files_) piece_ = origin.second;
  }
  watched_.clear();
  changed_ = news_ = false;
  // A file may have changed since it was compiled.
  stirring_ = true;
  for (const std::string& name : score_->files) {
    if (!files_->isUploaded()) {
      const auto known = compiled.find(name);
      watched_.push_back(
          {name, known != compiled.end() ? known->second : revisionOnDisk(name), changeStamp(name)});
    } else if (const auto bytes = files_->source(name).bytes; bytes && !piece_.empty()) {
      const fs::path path = library_.root() / piece_ / name;
      watched_.push_back({path, revisionOf(*bytes), changeStamp(path)});
    }
  }
}

void PieceEditor::look() {
  bool stirred = false;
  for (Watched& file : watched_) {
    std::string stamp = changeStamp(file.path);
    stirred = stirred || stamp != file.stamp;
    file.stamp = std::move(stamp);
  }
  if (!std::exchange(stirring_, stirred) || stirred) return;
  changed_ = std::any_of(watched_.begin(), watched_.end(),
                         [](const Watched& file) { return revisionOnDisk(file.path) != file.revision; });
  news_ = changed_;
}

const ScoreFiles& PieceEditor::loadedFiles() const {
  if (!files_ || score_->name.empty()) throw Failure(Kind::wrongState, "no score is loaded");
  return *files_;
}

}  // namespace colla::server::requests
