// Reading a score as a client sends it.
#pragma once

#include <string>

#include "colla/v1/score.pb.h"

namespace colla::server::codec {

inline std::string nameOf(const v1::ScoreSource& source) {
  return source.name().empty() ? "score.asco" : source.name();
}

// Of a ScoreSource's main file, or of a SourceFile.
template <typename File>
const std::string& bytesOf(const File& file) {
  return file.has_text() ? file.text() : file.data();
}

}  // namespace colla::server::codec
