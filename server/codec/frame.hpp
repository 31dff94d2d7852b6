// Messages as they travel.
#pragma once

#include <array>
#include <memory>
#include <string>
#include <string_view>

#include "server/codec/messages.hpp"

namespace colla::server::codec {

constexpr unsigned protocolVersion = 1;
constexpr std::string_view binarySubprotocol = "colla.v1.proto";
constexpr std::string_view jsonSubprotocol = "colla.v1.json";
// A further subprotocol, with the secret after it. A browser can send no other header.
constexpr std::string_view tokenSubprotocol = "colla.token.";

enum class Encoding { binary, json };
using Frame = std::shared_ptr<const std::string>;

// A frame in two parts, so that many clients can share the long one. Either may be null.
struct SplitFrame {
  Frame own;
  Frame shared;

  explicit operator bool() const { return own || shared; }
  std::size_t size() const { return (own ? own->size() : 0) + (shared ? shared->size() : 0); }
};

// A message on its way to any number of clients. It is encoded once for each encoding in use.
class Outgoing {
 public:
  explicit Outgoing(const v1::ServerMessage& message) : message_(message) {}
  const Frame& frame(Encoding encoding);
  const v1::ServerMessage& message() const { return message_; }

 private:
  const v1::ServerMessage& message_;
  std::array<Frame, 2> frames_;
};

// The score as the shared part of any number of snapshots.
Frame encodeSharedScore(const v1::Score& score, Encoding encoding);
// `message` is a snapshot without its score.
SplitFrame withSharedScore(const v1::ServerMessage& message, Frame score, Encoding encoding);

// Encodes responses. Long ones that differ only in their id, as when every display asks for the
// notation, share their bytes for as long as one of them is waiting.
class ResponseEncoder {
 public:
  SplitFrame encode(v1::ServerMessage& message, Encoding encoding);

 private:
  std::array<std::weak_ptr<const std::string>, 8> recent_;
  std::size_t next_ = 0;
};

// Throws Failure; `request` then has the frame's id if that could be read.
void decode(v1::Request& request, std::string_view frame, Encoding encoding);

}  // namespace colla::server::codec
