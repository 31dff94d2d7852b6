#include "server/codec/stored_settings.hpp"

#include <google/protobuf/message.h>

#include <memory>

#include "server/codec/json.hpp"
#include "server/support/disk.hpp"
#include "server/support/failure.hpp"

namespace colla::server::codec {
namespace {

namespace fs = std::filesystem;
using engine::Datum;

constexpr int version = 1;

const Datum& member(const Datum& object, const std::string& name) {
  if (const auto* map = std::get_if<Datum::Map>(&object.value)) {
    for (std::size_t index = 0; index < map->keys.size(); ++index) {
      if (map->keys[index] == Datum{name}) return map->values[index];
    }
  }
  throw std::runtime_error("it has no \"" + name + "\"");
}

}  // namespace

bool readStored(const fs::path& path, google::protobuf::Message& message) {
  std::error_code unreachable;
  if (!fs::exists(path, unreachable)) return false;
  try {
    engine::FileContent content = readRegularFile(path);
    if (!content.bytes) throw std::runtime_error(content.problem);
    const Datum stored = engine::parseJson(engine::decodeText(std::move(*content.bytes)));
    if (member(stored, "version").number() != version) {
      throw std::runtime_error("it has version " + toText(member(stored, "version")) +
                               ", which needs a newer Colla");
    }
    fromJson(message, member(stored, "value"));
    return true;
  } catch (const std::exception& error) {
    message.Clear();
    throw Failure(Failure::Kind::unavailable, "cannot read " + path.string() + ": " + error.what());
  }
}

std::string toStoredText(const google::protobuf::Message& message) {
  return "{\"version\":" + std::to_string(version) + ",\"value\":" + toJson(message) + "}\n";
}

void writeStored(const fs::path& path, const google::protobuf::Message& message) {
  try {
    readStored(path, *std::unique_ptr<google::protobuf::Message>(message.New()));
  } catch (const Failure&) {
    std::error_code ignored;  // the write gives the reason
    fs::rename(path, path.string() + ".unread", ignored);
  }
  writeAtomically(path, toStoredText(message));
}

}  // namespace colla::server::codec
