// The pieces in the data folder. Each is a plain folder, so one can also be copied in by hand.
// One thread at a time uses it, and its calls throw Failure.
#pragma once

#include <filesystem>
#include <string>

#include "colla/v1/library.pb.h"
#include "server/io/score_files.hpp"

namespace colla::server::requests {

class PieceStore {
 public:
  struct Piece {
    std::string main;
    v1::PartChoice parts;
    ScoreFiles::Upload files;
  };

  explicit PieceStore(const std::filesystem::path& dataFolder);

  v1::Library list() const;
  Piece read(const std::string& name) const;
  // The piece appears whole or not at all.
  void add(const std::string& name, const Piece& piece, bool replace);
  void arrange(const v1::ArrangePiece& change);
  void remove(const std::string& name);

  const std::filesystem::path& root() const { return root_; }
  // Where a file of a piece is, or would be.
  std::filesystem::path pathOf(const std::string& name, const std::string& file) const;

 private:
  std::filesystem::path folderOf(const std::string& name) const;
  void trash(const std::filesystem::path& folder, const std::string& name);

  std::filesystem::path root_;
};

}  // namespace colla::server::requests
