// Between the server's own types and the protocol's messages.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "engine/record.hpp"
#include "engine/score.hpp"
#include "server/codec/messages.hpp"
#include "server/io/drivers/devices.hpp"
#include "server/io/inputs/input_spec.hpp"

namespace colla::server::codec {

// Protobuf's readers refuse a whole message for one string that is not UTF-8, so every string that
// goes out passes through here. Bad bytes become U+FFFD.
std::string validText(std::string_view text);

// Tabs and maps nested past limits::valueDepth go as their printed form.
void fill(v1::Value& out, const engine::Datum& datum);
// For a value on its way in, which must not change: throws Failure when it is nested too deep.
void fillExactly(v1::Value& out, const engine::Datum& datum);
engine::Datum toDatum(const v1::Value& value);

// For a traced record. Its times count from the start of its run.
void fill(v1::Record& out, const engine::Record& record);
// Nothing for a kind of record that this program does not know.
std::optional<engine::Record> toRecord(const v1::Record& record);
void fill(v1::Cue& out, const engine::record::Message& message);
void fill(v1::Position& out, const engine::record::Position& position, engine::Seconds time);
void fill(v1::Status& out, engine::Transport transport);

// The engine's name for a v1::Transport::Action: "startfrom" for ACTION_START_FROM. Empty for none.
std::string commandName(int action);

void fillPlace(v1::Place* out, const engine::Place& place);
void fill(v1::Score& out, const engine::Score& score);
void fill(v1::Diagnostic& out, const engine::Diagnostic& diagnostic);
engine::Diagnostic toDiagnostic(const v1::Diagnostic& diagnostic);

void fill(v1::Input& out, const InputSpec& spec);
// Throws Failure.
InputSpec toInputSpec(const v1::Input& input);
void fill(v1::Devices& out, const Devices& devices);

}  // namespace colla::server::codec
