// The JSON form of any message, driven by its descriptor. Protobuf's own mapping would wrap each
// value in an object, quote every integer and leave out zeros, which hand-written clients trip over.
#pragma once

#include <string>

#include "engine/datum.hpp"
#include "server/codec/messages.hpp"

namespace colla::server::codec {

std::string toJson(const google::protobuf::Message& message);

// Fills `message` from parsed JSON. Throws Failure, naming the field at fault.
void fromJson(google::protobuf::Message& message, const engine::Datum& json);

}  // namespace colla::server::codec
