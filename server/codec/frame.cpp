#include "server/codec/frame.hpp"

#include <utility>

#include "colla/v1/api.pb.h"
#include "server/codec/json.hpp"
#include "server/support/failure.hpp"

namespace colla::server::codec {
namespace {

using engine::Datum;

std::uint32_t findId(const Datum& json) {
  const auto* object = std::get_if<Datum::Map>(&json.value);
  for (std::size_t i = 0; object != nullptr && i < object->keys.size(); ++i) {
    const auto* id = std::get_if<std::int64_t>(&object->values[i].value);
    if (id != nullptr && std::in_range<std::uint32_t>(*id) && toText(object->keys[i]) == "id") return *id;
  }
  return 0;
}

// A shorter response is not worth comparing with others.
constexpr std::size_t sharedResponseBytes = 16 << 10;

std::string varint(std::uint64_t number) {
  std::string bytes;
  for (; number >= 0x80; number >>= 7) bytes += static_cast<char>(number | 0x80);
  return bytes + static_cast<char>(number);
}

// What goes before a nested message in protobuf.
std::string fieldHead(int field, std::size_t length) { return varint(field << 3 | 2) + varint(length); }

Frame toFrame(std::string bytes) { return std::make_shared<std::string>(std::move(bytes)); }

}  // namespace

const Frame& Outgoing::frame(Encoding encoding) {
  Frame& frame = frames_[static_cast<std::size_t>(encoding)];
  if (!frame) {
    frame = std::make_shared<std::string>(encoding == Encoding::json ? toJson(message_)
                                                                     : message_.SerializeAsString());
  }
  return frame;
}

Frame encodeSharedScore(const v1::Score& score, Encoding encoding) {
  return toFrame(encoding == Encoding::json ? toJson(score) + "}}" : score.SerializeAsString());
}

SplitFrame withSharedScore(const v1::ServerMessage& message, Frame score, Encoding encoding) {
  std::string own;
  if (encoding == Encoding::json) {
    own = toJson(message);
    own.replace(own.size() - 2, 2, R"(,"score":)");
  } else {
    own = message.snapshot().SerializeAsString() + fieldHead(v1::Snapshot::kScoreFieldNumber, score->size());
    own.insert(0, fieldHead(v1::ServerMessage::kSnapshotFieldNumber, own.size() + score->size()));
  }
  return {toFrame(std::move(own)), std::move(score)};
}

SplitFrame ResponseEncoder::encode(v1::ServerMessage& message, Encoding encoding) {
  if (message.ByteSizeLong() < sharedResponseBytes) return {Outgoing(message).frame(encoding), nullptr};
  const std::uint32_t id = message.response().id();
  message.mutable_response()->clear_id();
  std::string own;
  std::string rest;
  if (encoding == Encoding::json) {
    rest = toJson(message);
    rest.erase(0, rest.find(','));
    own = R"({"response":{"id":)" + std::to_string(id);
  } else {
    rest = message.response().SerializeAsString();
    own = varint(v1::Response::kIdFieldNumber << 3) + varint(id);
    own.insert(0, fieldHead(v1::ServerMessage::kResponseFieldNumber, own.size() + rest.size()));
  }
  message.mutable_response()->set_id(id);
  for (const std::weak_ptr<const std::string>& earlier : recent_) {
    if (Frame same = earlier.lock(); same && *same == rest) return {toFrame(std::move(own)), std::move(same)};
  }
  Frame shared = toFrame(std::move(rest));
  recent_[next_++ % recent_.size()] = shared;
  return {toFrame(std::move(own)), std::move(shared)};
}

void decode(v1::Request& request, std::string_view frame, Encoding encoding) {
  if (encoding == Encoding::binary) {
    if (request.ParseFromArray(frame.data(), static_cast<int>(frame.size()))) return;
    request.Clear();
    throw Failure(Failure::Kind::malformed, "the frame is not a colla.v1.Request in protobuf");
  }
  try {
    const Datum json = engine::parseJson(frame);
    request.set_id(findId(json));
    fromJson(request, json);
  } catch (const std::invalid_argument& error) {
    throw Failure(Failure::Kind::malformed, std::string("the frame is not JSON: ") + error.what());
  }
}

}  // namespace colla::server::codec
