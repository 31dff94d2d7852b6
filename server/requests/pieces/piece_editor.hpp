// The pieces that can be edited and loaded, and how the loaded one stands against its files. It lives on
// the loader's strand, and its calls throw Failure. An empty piece's name means the loaded score.
#pragma once

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "engine/score.hpp"
#include "server/requests/pieces/piece_store.hpp"

namespace colla::server::requests {

class PieceEditor {
 public:
  using Files = std::shared_ptr<const ScoreFiles>;

  explicit PieceEditor(std::filesystem::path dataFolder);

  PieceStore& library() { return library_; }

  // The piece's files as they are now.
  Files open(const std::string& piece) const;
  v1::Piece describe(const std::string& piece) const { return describe(piece, *open(piece)); }
  // `files` is from `open`.
  v1::Piece describe(const std::string& piece, const ScoreFiles& files) const;
  // Gives the new revision.
  std::string save(const v1::SaveFile& request);

  // `files`, from `open`, is about to be given to the engine.
  void willLoad(const std::string& piece, const Files& files);
  // The engine has taken a score, from here or from elsewhere. A file that is not in `compiled`, as when the
  // score came from the log or was preloaded, is taken to be as it is now.
  void loaded(Files files, std::shared_ptr<const engine::Score> score, const Revisions& compiled);
  const std::string& loadedPiece() const { return piece_; }

  // Looks at the loaded score's files; call it at intervals. A change counts once they have stood
  // still from one call to the next, so that a file half written is not read.
  void look();
  bool changedOnDisk() const { return changed_; }
  // True once for each change.
  bool takeNews() { return std::exchange(news_, false); }

 private:
  struct Watched {
    std::filesystem::path path;
    std::string revision;  // as loaded
    std::string stamp;     // at the last look
  };

  const std::string& resolve(const std::string& piece) const { return piece.empty() ? piece_ : piece; }
  const ScoreFiles& loadedFiles() const;
  Files toFiles(PieceStore::Piece piece) const;
  std::filesystem::path pathInLoaded(const std::string& file) const;

  std::filesystem::path dataFolder_;
  PieceStore library_;
  std::vector<std::pair<std::weak_ptr<const ScoreFiles>, std::string>> origins_;  // with their pieces
  Files files_;
  std::shared_ptr<const engine::Score> score_;
  std::string piece_;
  bool editedByClient_ = false;
  std::vector<Watched> watched_;
  bool stirring_ = false;
  bool changed_ = false;
  bool news_ = false;
};

}  // namespace colla::server::requests
