#include "server/requests/pieces/piece_store.hpp"

#include <fcntl.h>
#include <fmt/chrono.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <ctime>

#include "server/codec/convert.hpp"
#include "server/codec/stored_settings.hpp"
#include "server/support/descriptor.hpp"
#include "server/support/disk.hpp"
#include "server/support/failure.hpp"
#include "server/support/limits.hpp"
#include "server/support/local_time.hpp"

namespace colla::server::requests {
namespace {

namespace fs = std::filesystem;
using Kind = Failure::Kind;

// Holds a v1::ArrangePiece.
constexpr const char* manifestName = ".piece.json";
// Leaves room for the date that the trash adds, within a file name's 255 bytes.
constexpr std::size_t nameBytes = 200;
constexpr std::size_t mostFiles = 2000;
// A piece is read whole.
constexpr std::size_t pieceBytes = 256 * limits::mebibyte;

// Names that begin with a dot are the library's own, or another program's.
bool isPlainName(const std::string& name) {
  const auto bad = [](unsigned char c) { return c < ' ' || c == '/'; };
  return !name.empty() && name.size() <= nameBytes && name.front() != '.' &&
         std::none_of(name.begin(), name.end(), bad) && codec::validText(name) == name;
}

std::string checkedPieceName(const std::string& name) {
  if (isPlainName(name)) return name;
  throw Failure(
      Kind::badArgument,
      fmt::format(
          "\"{}\" cannot name a piece: a name has 1 to {} bytes and no slash, and does not begin with a dot",
          name, nameBytes));
}

fs::path checkedFileName(const std::string& file) {
  fs::path normal = fs::path(file).lexically_normal();
  if (!normal.empty() && std::all_of(normal.begin(), normal.end(),
                                     [](const fs::path& step) { return isPlainName(step.string()); }))
    return normal;
  throw Failure(Kind::badArgument, fmt::format("\"{}\" cannot name a piece's file: it must lie inside the "
                                               "piece's folder, and no part of it may begin with a dot",
                                               file));
}

// Sorted. Links are left out, since they could lead anywhere.
std::vector<std::string> filesIn(const fs::path& folder) {
  std::vector<std::string> names;
  std::error_code error;
  for (fs::recursive_directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    std::error_code gone;
    if (!isPlainName(entry->path().filename().string())) {
      entry.disable_recursion_pending();
    } else if (fs::is_regular_file(entry->symlink_status(gone))) {
      names.push_back(entry->path().lexically_relative(folder).string());
    }
    if (names.size() > mostFiles)
      throw Failure(Kind::limit, fmt::format("a piece has at most {} files", mostFiles));
  }
  if (error) throw Failure(Kind::unavailable, "cannot read " + folder.string() + ": " + error.message());
  std::sort(names.begin(), names.end());
  return names;
}

// For a folder that was copied in: the likeliest kind of file, nearest the top, named as the folder if one
// is.
std::string guessMain(const fs::path& folder, const std::vector<std::string>& files) {
  constexpr std::array<std::string_view, 7> endings{".asco", ".txt", ".musicxml", ".mxl",
                                                    ".xml",  ".mid", ".midi"};
  const auto rank = [&](const std::string& file) {
    const fs::path path(file);
    return std::tuple(std::find(endings.begin(), endings.end(), path.extension().string()) - endings.begin(),
                      std::distance(path.begin(), path.end()), path.stem() != folder.filename());
  };
  if (files.empty())
    throw Failure(Kind::notFound, "the piece \"" + folder.filename().string() + "\" has no files");
  return *std::min_element(files.begin(), files.end(),
                           [&](const auto& a, const auto& b) { return rank(a) < rank(b); });
}

v1::ArrangePiece manifestOf(const fs::path& folder, const std::vector<std::string>& files) {
  v1::ArrangePiece manifest;
  codec::readStored(folder / manifestName, manifest);
  if (!std::binary_search(files.begin(), files.end(), manifest.main()))
    manifest.set_main(guessMain(folder, files));
  return manifest;
}

void describe(v1::Library::Entry& entry, const fs::path& folder) {
  const std::vector<std::string> files = filesIn(folder);
  for (const std::string& file : files) {
    struct stat status {};
    if (::stat((folder / file).c_str(), &status) != 0) continue;
    entry.set_modified(std::max(entry.modified(), static_cast<double>(status.st_mtime)));
  }
  const v1::ArrangePiece manifest = manifestOf(folder, files);
  entry.set_main(manifest.main());
  *entry.mutable_parts() = manifest.parts();
}

// Removes a folder that was left half made.
struct Draft {
  ~Draft() {
    std::error_code ignored;
    fs::remove_all(path, ignored);
  }
  fs::path path;
};

void move(const fs::path& from, const fs::path& to) {
  if (::rename(from.c_str(), to.c_str()) == 0) return;
  throw Failure(Kind::unavailable,
                "cannot move " + from.string() + " to " + to.string() + ": " + systemProblem());
}

}  // namespace

PieceStore::PieceStore(const fs::path& dataFolder) : root_(dataFolder / "library") {}

v1::Library PieceStore::list() const {
  std::vector<std::string> names;
  std::error_code error;
  for (fs::directory_iterator entry(root_, error), end; !error && entry != end; entry.increment(error)) {
    std::error_code gone;
    const std::string name = entry->path().filename().string();
    if (isPlainName(name) && fs::is_directory(entry->symlink_status(gone))) names.push_back(name);
  }
  std::sort(names.begin(), names.end());
  v1::Library library;
  for (const std::string& name : names) {
    v1::Library::Entry& entry = *library.add_pieces();
    entry.set_name(name);
    try {
      describe(entry, root_ / name);
    } catch (const Failure& failure) {
      entry.set_problem(codec::validText(failure.what()));
    }
  }
  return library;
}

PieceStore::Piece PieceStore::read(const std::string& name) const {
  const fs::path folder = folderOf(name);
  const std::vector<std::string> files = filesIn(folder);
  const v1::ArrangePiece manifest = manifestOf(folder, files);
  Piece piece{manifest.main(), manifest.parts(), {}};
  std::size_t bytes = 0;
  for (const std::string& file : files) {
    engine::FileContent content = readRegularFile(folder / file);
    // A long recording beside the score must not keep it from loading.
    if (!content.bytes && file != piece.main) continue;
    if (!content.bytes) throw Failure(Kind::unavailable, fmt::format("{}: {}", file, content.problem));
    bytes += content.bytes->size();
    if (bytes > pieceBytes)
      throw Failure(Kind::limit,
                    fmt::format("the piece \"{}\" is over {} MiB", name, pieceBytes / limits::mebibyte));
    piece.files[file] = std::move(*content.bytes);
  }
  return piece;
}

void PieceStore::add(const std::string& name, const Piece& piece, bool replace) {
  const fs::path folder = root_ / checkedPieceName(name);
  if (piece.files.size() > mostFiles)
    throw Failure(Kind::limit, fmt::format("a piece has at most {} files", mostFiles));
  v1::ArrangePiece manifest;
  manifest.set_main(checkedFileName(piece.main).string());
  *manifest.mutable_parts() = piece.parts;
  std::error_code error;
  const bool taken = fs::exists(fs::symlink_status(folder, error));
  if (taken && !replace)
    throw Failure(Kind::conflict, "the library has a piece named \"" + name + "\" already");

  const Draft draft{root_ / fmt::format(".draft-{}", getpid())};
  fs::remove_all(draft.path, error);
  for (const auto& file : piece.files) writeAtomically(draft.path / checkedFileName(file.first), file.second);
  codec::writeStored(draft.path / manifestName, manifest);
  if (taken) trash(folder, name);
  move(draft.path, folder);
}

void PieceStore::arrange(const v1::ArrangePiece& change) {
  const fs::path folder = folderOf(change.piece());
  const std::vector<std::string> files = filesIn(folder);
  v1::ArrangePiece manifest = manifestOf(folder, files);
  if (change.has_parts()) *manifest.mutable_parts() = change.parts();
  if (!change.main().empty()) manifest.set_main(checkedFileName(change.main()).string());
  if (!std::binary_search(files.begin(), files.end(), manifest.main())) {
    throw Failure(Kind::notFound, "the piece \"" + change.piece() + "\" has no file " + change.main());
  }
  codec::writeStored(folder / manifestName, manifest);
}

void PieceStore::remove(const std::string& name) { trash(folderOf(name), name); }

fs::path PieceStore::pathOf(const std::string& name, const std::string& file) const {
  fs::path path = folderOf(name);
  for (const fs::path& step : checkedFileName(file)) {
    std::error_code missing;
    if (fs::is_symlink(path /= step, missing)) throw Failure(Kind::forbidden, file + " lies behind a link");
  }
  return path;
}

fs::path PieceStore::folderOf(const std::string& name) const {
  fs::path folder = root_ / checkedPieceName(name);
  std::error_code missing;
  if (fs::is_directory(fs::symlink_status(folder, missing))) return folder;
  throw Failure(Kind::notFound, "the library has no piece named \"" + name + "\"");
}

void PieceStore::trash(const fs::path& folder, const std::string& name) {
  const fs::path bin = root_ / ".trash";
  std::error_code error;  // the move gives the reason
  fs::create_directories(bin, error);
  const std::string dated =
      fmt::format("{} {:%Y-%m-%d %H.%M.%S}", name, localTime(static_cast<double>(std::time(nullptr))));
  fs::path place = bin / dated;
  for (int copy = 2; fs::exists(place, error); ++copy) place = bin / fmt::format("{} ({})", dated, copy);
  move(folder, place);
}

}  // namespace colla::server::requests
