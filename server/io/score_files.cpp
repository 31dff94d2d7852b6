#include "server/io/score_files.hpp"

#include <fcntl.h>
#include <strings.h>
#include <sys/stat.h>

#include <algorithm>

#include "import/import.hpp"
#include "import/load.hpp"
#include "server/support/data_folder.hpp"
#include "server/support/descriptor.hpp"
#include "server/support/disk.hpp"
#include "server/support/failure.hpp"
#include "server/support/linux/files.hpp"
#include "server/support/text.hpp"

namespace colla::server {
namespace {

namespace fs = std::filesystem;

// Empty when the links cannot be followed.
fs::path realPath(const fs::path& path) {
  std::error_code error;
  // Dots go first: after a folder that does not exist, weakly_canonical would fold them and leave
  // the links behind them unresolved.
  const fs::path real = fs::weakly_canonical(fs::absolute(path, error).lexically_normal(), error);
  return real.has_filename() ? real : real.parent_path();
}

std::string normalName(const fs::path& name) { return name.lexically_normal().string(); }

bool holds(const fs::path& folder, const fs::path& path) {
  return !folder.empty() &&
         std::mismatch(folder.begin(), folder.end(), path.begin(), path.end()).first == folder.end();
}

// Any server's, and on a disk that ignores letter case too.
bool isInStateFolder(const fs::path& real) {
  const fs::path name = stateFolder({});
  return std::any_of(real.begin(), real.end(),
                     [&name](const fs::path& part) { return strcasecmp(part.c_str(), name.c_str()) == 0; });
}

engine::FileContent readReal(const fs::path& real) {
  const Descriptor file = os::findWithoutLinks(real);
  struct stat status {};
  if (!file && errno != ENOENT) return {std::nullopt, systemProblem()};
  if (!file || ::fstat(file.get(), &status) != 0 || S_ISLNK(status.st_mode))
    return {std::nullopt, "no such file"};
  return readRegularFile(os::pathOf(file).value_or(real));
}

}  // namespace

std::string revisionOf(std::string_view bytes) { return digestOf(bytes).substr(0, 24); }

ScoreFiles ScoreFiles::onDisk(const std::string& score, const std::optional<fs::path>& dataFolder,
                              importer::ImportOptions import) {
  ScoreFiles files;
  files.score_ = score;
  files.import_ = std::move(import);
  files.folders_.push_back(realPath(fs::path(score).parent_path() / "."));
  if (dataFolder) files.folders_.push_back(realPath(*dataFolder));
  if (dataFolder) files.state_ = realPath(stateFolder(*dataFolder));
  return files;
}

ScoreFiles ScoreFiles::uploaded(const std::string& score, Upload upload, const fs::path& dataFolder,
                                importer::ImportOptions import) {
  ScoreFiles files;
  files.score_ = score;
  files.import_ = std::move(import);
  files.upload_.emplace();
  for (auto& file : upload) files.upload_->emplace(normalName(file.first), std::move(file.second));
  files.folders_.push_back(realPath(dataFolder));
  files.state_ = realPath(stateFolder(dataFolder));
  return files;
}

engine::FileContent ScoreFiles::source(const std::string& name) const {
  if (const auto draft = drafts_.find(normalName(name)); draft != drafts_.end()) return {draft->second, {}};
  if (upload_) return readUploaded(name);
  // The user named the main file, so it may be a link to anywhere.
  return name == score_ ? readAnyFile(name) : readConfined(name);
}

engine::FileContent ScoreFiles::text(const std::string& name) const {
  engine::FileContent content = source(name);
  if (!content.bytes) return content;
  importer::Imported imported = importer::importScore(name, std::move(*content.bytes),
                                                      name == score_ ? import_ : importer::ImportOptions());
  if (!imported.text) return {std::nullopt, imported.diagnostics.front().text};
  return {engine::decodeText(std::move(*imported.text)), {}};
}

// Drafts do not count: the edited text of an imported file goes by that file's name.
engine::FileContent ScoreFiles::notation(const engine::Score& score) const {
  const engine::FileContent content = saved(score.notation);
  return content.bytes ? importer::plainMusicXml(*content.bytes) : content;
}

// The score itself, what it inserts, or what it has loaded with `antescofo::read`.
engine::FileContent ScoreFiles::saved(const std::string& name) const {
  if (upload_ && upload_->contains(normalName(name))) return readUploaded(name);
  return !upload_ && name == score_ ? readAnyFile(name) : readConfined(name);
}

ScoreFiles ScoreFiles::withDraft(const std::string& name, std::string bytes) const {
  ScoreFiles files = *this;
  files.drafts_[normalName(name)] = std::move(bytes);
  return files;
}

std::vector<std::string> ScoreFiles::uploadedNames() const {
  std::vector<std::string> names;
  if (!upload_) return names;
  for (const auto& file : *upload_) names.push_back(file.first);
  return names;
}

ScoreFiles ScoreFiles::editedByClient() const {
  ScoreFiles files = *this;
  files.editedByClient_ = true;
  return files;
}

CompiledScore ScoreFiles::load() const {
  return compile(
      score_, [this](const std::string& path) { return source(path); }, import_);
}

engine::Analyzed ScoreFiles::analyze(const std::string& name) const {
  const bool uploaded = upload_ && upload_->contains(normalName(name));
  return importer::analyzeScore(
      name, [&](const std::string& path) { return uploaded || !upload_ ? source(path) : readConfined(path); },
      name == score_ ? import_ : importer::ImportOptions());
}

CompiledScore ScoreFiles::loadOther(const std::string& path) const {
  if (upload_ && upload_->contains(besideScore(path))) {
    return compile(besideScore(path), [this](const std::string& name) { return readUploaded(name); }, {});
  }
  try {
    return compile(locate(path).string(), [this](const std::string& name) { return readConfined(name); }, {});
  } catch (const Failure& failure) {
    CompiledScore loaded;
    loaded.diagnostics.push_back({.place = {.file = path}, .text = failure.what()});
    return loaded;
  }
}

engine::FileContent ScoreFiles::read(const std::string& path) const {
  if (upload_ && upload_->contains(besideScore(path))) return readUploaded(besideScore(path));
  try {
    return readReal(locate(path));
  } catch (const Failure& failure) {
    return {std::nullopt, failure.what()};
  }
}

fs::path ScoreFiles::locate(const std::string& path) const {
  bool inside = false;
  for (const fs::path& folder : folders_) {
    const std::optional<fs::path> real = confine(folder / path);
    std::error_code error;
    if (real && fs::exists(*real, error)) return *real;
    inside = inside || real;
    // A path that leads out of the first folder must not come to mean something else in the next.
    if (!real && fs::path(path).is_relative() && &folder == folders_.data()) break;
  }
  if (!inside) throw Failure(Failure::Kind::forbidden, outside());
  throw Failure(Failure::Kind::notFound, "no such file");
}

void ScoreFiles::write(const engine::record::FileWrite& request) const {
  const std::string prefix = "cannot write \"" + request.path + "\": ";
  const std::optional<fs::path> real = confine(folders_.front() / request.path);
  if (!real) throw Failure(Failure::Kind::forbidden, prefix + outside());
  const Descriptor file =
      os::openWithoutLinks(*real, O_WRONLY | O_CREAT | O_NONBLOCK | (request.truncate ? O_TRUNC : O_APPEND));
  if (!file && errno == ELOOP) throw Failure(Failure::Kind::forbidden, prefix + "it is a link to nothing");
  if (struct stat status{}; file && (::fstat(file.get(), &status) != 0 || !S_ISREG(status.st_mode)))
    throw Failure(Failure::Kind::forbidden, prefix + "not a regular file");
  if (!file || !writeAll(file.get(), request.text)) {
    throw Failure(Failure::Kind::unavailable, prefix + systemProblem());
  }
}

const fs::path& ScoreFiles::workFolder() const {
  std::error_code ignored;
  fs::create_directories(folders_.front(), ignored);
  return folders_.front();
}

CompiledScore ScoreFiles::compile(const std::string& name, const engine::FileReader& reader,
                                  const importer::ImportOptions& options) const {
  Revisions revisions;
  const engine::FileReader noting = [&](const std::string& path) {
    engine::FileContent content = reader(path);
    // Of a file that is read twice the first counts, so that a save in between is a change.
    if (content.bytes && !upload_) revisions.try_emplace(path, revisionOf(*content.bytes));
    return content;
  };
  importer::LoadedFile loaded = importer::loadScore(name, noting, options);
  return {std::move(loaded), std::move(revisions)};
}

std::optional<fs::path> ScoreFiles::confine(const fs::path& path) const {
  if (path.native().find('\0') != std::string::npos) return std::nullopt;
  fs::path real = realPath(path);
  if (holds(state_, real) || isInStateFolder(real)) return std::nullopt;
  for (const fs::path& folder : folders_) {
    if (holds(folder, real)) return real;
  }
  return std::nullopt;
}

std::string ScoreFiles::outside() const {
  if (upload_) return "outside the data folder";
  return folders_.size() == 1 ? "outside the score's folder"
                              : "outside the score's folder and the data folder";
}

std::string ScoreFiles::besideScore(const std::string& path) const {
  return normalName(fs::path(score_).parent_path() / path);
}

engine::FileContent ScoreFiles::readUploaded(const std::string& name) const {
  const auto found = upload_->find(normalName(name));
  if (found == upload_->end()) return {std::nullopt, "not among the files sent with the score"};
  return {found->second, {}};
}

engine::FileContent ScoreFiles::readConfined(const std::string& path) const {
  const std::optional<fs::path> real = confine(path);
  return real ? readReal(*real) : engine::FileContent{std::nullopt, outside()};
}

std::vector<engine::record::Error> loadErrors(const engine::record::LoadScore& request,
                                              const engine::Loaded& loaded) {
  std::vector<engine::record::Error> errors;
  for (const engine::Diagnostic& diagnostic : loaded.diagnostics) {
    if (diagnostic.severity != engine::Diagnostic::Severity::error) continue;
    errors.push_back({request.where, "cannot load " + toText(diagnostic.place) + ": " + diagnostic.text});
  }
  return errors;
}

}  // namespace colla::server
