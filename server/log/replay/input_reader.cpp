#include "server/log/replay/input_reader.hpp"

#include <algorithm>
#include <utility>

#include "import/load.hpp"
#include "server/log/store/packing.hpp"

namespace colla::server::log {

InputReader::InputReader(Store& store, std::string session, std::uint64_t firstNumber)
    : store_(store),
      session_(std::move(session)),
      firstNumber_(firstNumber),
      next_(store.seek(session_, Item::Kind::inputs, static_cast<double>(firstNumber))) {}

const LoggedInput* InputReader::peek() {
  while (ahead_.empty()) {
    const std::optional<Chunk> chunk = store_.chunk(session_, Item::Kind::inputs, next_);
    if (!chunk) return nullptr;
    next_ = chunk->next;
    for (Unpacker unpack(chunk->data); !unpack.done();) {
      unpack(ahead_.emplace_back());
      if (ahead_.back().number < firstNumber_) ahead_.pop_back();
    }
  }
  return &ahead_.front();
}

LoggedInput InputReader::take() {
  LoggedInput told = std::move(ahead_.front());
  ahead_.pop_front();
  return told;
}

std::vector<LoggedInput> setupOf(Store& store, const Performance& performance) {
  const std::optional<Chunk> chunk = store.chunk(performance.id, Item::Kind::opening, 0);
  return chunk ? unpack<std::vector<LoggedInput>>(chunk->data) : std::vector<LoggedInput>();
}

std::optional<input::Load> scoreOf(Store& store, const Performance& performance) {
  for (LoggedInput& told : setupOf(store, performance)) {
    auto* load = std::get_if<input::Load>(&told.input);
    if (load != nullptr && !load->alias && fetch(store, *load)) return std::move(*load);
  }
  return std::nullopt;
}

bool fetch(Store& store, File& file) {
  std::optional<std::string> bytes = store.file(file.digest);
  if (bytes) file.bytes = std::make_shared<const std::string>(std::move(*bytes));
  return file.bytes != nullptr;
}

bool fetch(Store& store, input::Load& load) {
  const auto found = [&store](File& file) { return fetch(store, file); };
  return !load.files.empty() && std::all_of(load.files.begin(), load.files.end(), found);
}

engine::Loaded compile(const input::Load& load) {
  return importer::loadScore(load.files.front().name,
                             [&load](const std::string& path) -> engine::FileContent {
                               for (const File& file : load.files) {
                                 if (file.name == path) return {*file.bytes, {}};
                               }
                               return {std::nullopt, "no such file"};
                             });
}

}  // namespace colla::server::log
