#include "server/requests/pieces/save_text.hpp"

#include "server/io/score_files.hpp"
#include "server/support/disk.hpp"
#include "server/support/failure.hpp"

namespace colla::server::requests {
namespace {

std::string withCarriageReturns(std::string_view text) {
  std::string out;
  for (const char c : text) {
    if (c == '\n' && !out.ends_with('\r')) out += '\r';
    out += c;
  }
  return out;
}

}  // namespace

std::string saveText(const std::filesystem::path& path, const std::string& name, std::string text,
                     const std::string& baseRevision) {
  std::error_code unreachable;
  if (std::filesystem::exists(path, unreachable)) {
    const engine::FileContent old = readRegularFile(path);
    if (!old.bytes) throw Failure(Failure::Kind::unavailable, name + ": " + old.problem);
    if (old.bytes->find("\r\n") != std::string::npos) text = withCarriageReturns(text);
    // So a save whose answer was lost can be sent again.
    if (text == *old.bytes) return revisionOf(text);
    if (revisionOf(*old.bytes) != baseRevision) {
      throw Failure(Failure::Kind::conflict,
                    name + (baseRevision.empty() ? " exists already"
                                                 : " was changed by someone else since you opened it"));
    }
  } else if (!baseRevision.empty()) {
    throw Failure(Failure::Kind::conflict, name + " was removed since you opened it");
  }
  writeAtomically(path, text);
  return revisionOf(text);
}

}  // namespace colla::server::requests
