// Settings that outlast the server: a message, as {"version": 1, "value": its JSON form}.
#pragma once

#include <filesystem>
#include <string>

#include "server/codec/messages.hpp"

namespace colla::server::codec {

// False when there is no such file. Throws Failure, naming the file, when it is damaged or newer.
bool readStored(const std::filesystem::path& path, google::protobuf::Message& message);
// The bytes of such a file, for one that needs more care than writeStored takes.
std::string toStoredText(const google::protobuf::Message& message);
// Atomic. A file there that cannot be read is kept beside it, as NAME.unread. Throws Failure.
void writeStored(const std::filesystem::path& path, const google::protobuf::Message& message);

}  // namespace colla::server::codec
