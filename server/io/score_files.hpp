// The files that a score may touch. It never changes, so any thread may use it.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/load.hpp"
#include "engine/record.hpp"
#include "import/load.hpp"

namespace colla::server {

// A short digest, by which two versions of a file are told apart.
std::string revisionOf(std::string_view bytes);
// By the names in engine::Score::files.
using Revisions = std::map<std::string, std::string>;

struct CompiledScore : importer::LoadedFile {
  // Of the bytes that were compiled, which the disk may no longer hold. Empty for an uploaded score.
  Revisions revisions;
};

class ScoreFiles {
 public:
  // Bytes by name.
  using Upload = std::map<std::string, std::string>;

  // A score on disk has its own folder and the data folder, if there is one.
  static ScoreFiles onDisk(const std::string& score, const std::optional<std::filesystem::path>& dataFolder,
                           importer::ImportOptions import = {});
  // A score from a client has the files that came with it and, at run time, the data folder.
  static ScoreFiles uploaded(const std::string& score, Upload upload, const std::filesystem::path& dataFolder,
                             importer::ImportOptions import = {});

  const std::string& main() const { return score_; }
  const importer::ImportOptions& importOptions() const { return import_; }
  bool isUploaded() const { return upload_.has_value(); }
  std::vector<std::string> uploadedNames() const;
  // Whether a client wrote any of it.
  bool fromNetwork() const { return isUploaded() || editedByClient_; }
  ScoreFiles editedByClient() const;
  // The bytes of one of engine::Score::files, as they were saved.
  engine::FileContent source(const std::string& name) const;
  // The same as the text that places refer to: decoded, and imported if it is MusicXML or MIDI.
  engine::FileContent text(const std::string& name) const;
  // Partwise MusicXML for a score that came from these files.
  engine::FileContent notation(const engine::Score& score) const;
  // The same, but with `bytes` as the source `name`.
  ScoreFiles withDraft(const std::string& name, std::string bytes) const;

  // Compiles the score itself.
  CompiledScore load() const;
  // `name` is as in engine::Score: the score itself, or one that came from loadOther.
  engine::Analyzed analyze(const std::string& name) const;

  // Paths below are as a score wrote them. A relative one is sought beside the score, then in the
  // data folder.

  // Compiles another score, for `antescofo::read`.
  CompiledScore loadOther(const std::string& path) const;
  engine::FileContent read(const std::string& path) const;
  // The real place of a file on disk. Throws Failure.
  std::filesystem::path locate(const std::string& path) const;
  // Throws Failure.
  void write(const engine::record::FileWrite& request) const;
  // Where new files go and commands run. Makes it if need be.
  const std::filesystem::path& workFolder() const;

 private:
  CompiledScore compile(const std::string& name, const engine::FileReader& reader,
                        const importer::ImportOptions& options) const;
  // With links resolved; nothing when that leads out of the folders.
  std::optional<std::filesystem::path> confine(const std::filesystem::path& path) const;
  std::string outside() const;
  std::string besideScore(const std::string& path) const;
  engine::FileContent saved(const std::string& name) const;
  engine::FileContent readUploaded(const std::string& name) const;
  engine::FileContent readConfined(const std::string& path) const;

  std::string score_;
  importer::ImportOptions import_;
  std::optional<Upload> upload_;
  Upload drafts_;
  bool editedByClient_ = false;
  std::filesystem::path state_;                 // the real path of the one subfolder that is out of bounds
  std::vector<std::filesystem::path> folders_;  // real paths; new files go in the first
};

// Why a score that another asked for did not load, as records; empty when it did.
std::vector<engine::record::Error> loadErrors(const engine::record::LoadScore& request,
                                              const engine::Loaded& loaded);

}  // namespace colla::server
