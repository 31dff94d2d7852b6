#include "server/codec/json.hpp"

#include <fmt/format.h>
#include <openssl/evp.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "colla/v1/record.pb.h"
#include "server/codec/convert.hpp"
#include "server/support/failure.hpp"

namespace colla::server::codec {
namespace {

using engine::Datum;
using google::protobuf::EnumValueDescriptor;
using google::protobuf::Message;
using google::protobuf::Reflection;
using Field = google::protobuf::FieldDescriptor;

// ACTION_START_FROM, of the enum Action, is "startFrom".
std::string shortName(const EnumValueDescriptor& value) {
  const std::string_view type = value.type()->name();
  auto prefixWords = std::count_if(type.begin(), type.end(), [](char c) { return std::isupper(c); });
  std::string name;
  bool wordStart = false;
  for (const char c : value.name()) {
    if (c == '_') {
      wordStart = --prefixWords < 0;
    } else if (prefixWords <= 0) {
      name += std::exchange(wordStart, false) ? c : static_cast<char>(std::tolower(c));
    }
  }
  return name;
}

const unsigned char* bytesOf(const std::string& text) {
  return reinterpret_cast<const unsigned char*>(text.data());
}
unsigned char* bytesOf(std::string& text) { return reinterpret_cast<unsigned char*>(text.data()); }

std::string toBase64(const std::string& bytes) {
  std::string text((bytes.size() + 2) / 3 * 4 + 1, '\0');
  text.resize(EVP_EncodeBlock(bytesOf(text), bytesOf(bytes), static_cast<int>(bytes.size())));
  return text;
}

std::optional<std::string> fromBase64(std::string text) {
  std::erase_if(text, [](char c) { return c == '\n' || c == '\r' || c == '='; });
  const std::size_t size = text.size() * 3 / 4;
  text.resize((text.size() + 3) / 4 * 4, '=');
  std::string bytes(text.size(), '\0');
  if (EVP_DecodeBlock(bytesOf(bytes), bytesOf(text), static_cast<int>(text.size())) < 0) return std::nullopt;
  bytes.resize(size);
  return bytes;
}

void writeMessage(std::string& out, const Message& message);

// `index` is negative for a field that is not repeated.
void writeItem(std::string& out, const Message& message, const Field* field, int index) {
  const Reflection& from = *message.GetReflection();
#define COLLA_GET(Type) \
  (index < 0 ? from.Get##Type(message, field) : from.GetRepeated##Type(message, field, index))
  switch (field->cpp_type()) {
    case Field::CPPTYPE_INT32: out += std::to_string(COLLA_GET(Int32)); break;
    case Field::CPPTYPE_INT64: out += std::to_string(COLLA_GET(Int64)); break;
    case Field::CPPTYPE_UINT32: out += std::to_string(COLLA_GET(UInt32)); break;
    case Field::CPPTYPE_UINT64: out += std::to_string(COLLA_GET(UInt64)); break;
    case Field::CPPTYPE_DOUBLE: engine::appendJsonNumber(out, COLLA_GET(Double)); break;
    case Field::CPPTYPE_FLOAT: engine::appendJsonNumber(out, COLLA_GET(Float)); break;
    case Field::CPPTYPE_BOOL: out += COLLA_GET(Bool) ? "true" : "false"; break;
    case Field::CPPTYPE_ENUM: engine::appendJsonString(out, shortName(*COLLA_GET(Enum))); break;
    case Field::CPPTYPE_MESSAGE: writeMessage(out, COLLA_GET(Message)); break;
    case Field::CPPTYPE_STRING: {
      const std::string text = COLLA_GET(String);
      engine::appendJsonString(out, field->type() == Field::TYPE_BYTES ? toBase64(text) : text);
    }
  }
#undef COLLA_GET
}

void writeMessage(std::string& out, const Message& message) {
  const google::protobuf::Descriptor* type = message.GetDescriptor();
  if (type == v1::Value::descriptor())
    return appendJson(out, toDatum(static_cast<const v1::Value&>(message)));
  const Reflection& reflection = *message.GetReflection();
  out += '{';
  for (int number = 0; number < type->field_count(); ++number) {
    const Field* field = type->field(number);
    if (field->has_presence() && !reflection.HasField(message, field)) continue;
    if (out.back() != '{') out += ',';
    out += '"';
    out += field->json_name();
    out += "\":";
    if (!field->is_repeated()) {
      writeItem(out, message, field, -1);
      continue;
    }
    out += '[';
    for (int index = 0, count = reflection.FieldSize(message, field); index < count; ++index) {
      if (index > 0) out += ',';
      writeItem(out, message, field, index);
    }
    out += ']';
  }
  out += '}';
}

[[noreturn]] void refuse(const std::string& path, const std::string& text) {
  throw Failure(Failure::Kind::malformed, path + " " + text);
}

template <class Type>
const Type& as(const Datum& json, const std::string& path, const char* description) {
  const Type* value = std::get_if<Type>(&json.value);
  if (value == nullptr) refuse(path, fmt::format("must be {}", description));
  return *value;
}

double asNumber(const Datum& json, const std::string& path) {
  const auto* integer = std::get_if<std::int64_t>(&json.value);
  return integer != nullptr ? static_cast<double>(*integer) : as<double>(json, path, "a number");
}

template <class Integer>
Integer asInteger(const Datum& json, const std::string& path) {
  const auto* exact = std::get_if<std::int64_t>(&json.value);
  const double number = asNumber(json, path);
  const bool whole = number == std::floor(number) && std::abs(number) < 0x1p63;
  const std::int64_t value = exact != nullptr ? *exact : whole ? static_cast<std::int64_t>(number) : 0;
  if ((exact == nullptr && !whole) || !std::in_range<Integer>(value)) {
    refuse(path, "must be a whole number from " + std::to_string(std::numeric_limits<Integer>::min()) +
                     " to " + std::to_string(std::numeric_limits<Integer>::max()));
  }
  return static_cast<Integer>(value);
}

const EnumValueDescriptor* asEnum(const Datum& json, const Field& field, const std::string& path) {
  std::string choices;
  for (int index = 0; index < field.enum_type()->value_count(); ++index) {
    const EnumValueDescriptor* value = field.enum_type()->value(index);
    if (json == Datum{shortName(*value)} || json == Datum{std::string(value->name())}) return value;
    if (value->number() != 0) choices += (choices.empty() ? "" : ", ") + shortName(*value);
  }
  refuse(path, "must be one of " + choices);
}

std::string asString(const Datum& json, const Field& field, const std::string& path) {
  const auto& text = as<std::string>(json, path, "a string");
  if (field.type() != Field::TYPE_BYTES) return text;
  std::optional<std::string> bytes = fromBase64(text);
  if (!bytes) refuse(path, "must be base64");
  return std::move(*bytes);
}

void readMessage(Message& message, const Datum& json, const std::string& path);

void readItem(Message& message, const Field* field, const Datum& json, const std::string& path) {
  const Reflection& into = *message.GetReflection();
  const bool repeated = field->is_repeated();
#define COLLA_PUT(Type, value) \
  (repeated ? into.Add##Type(&message, field, value) : into.Set##Type(&message, field, value))
  switch (field->cpp_type()) {
    case Field::CPPTYPE_INT32: return COLLA_PUT(Int32, asInteger<std::int32_t>(json, path));
    case Field::CPPTYPE_INT64: return COLLA_PUT(Int64, asInteger<std::int64_t>(json, path));
    case Field::CPPTYPE_UINT32: return COLLA_PUT(UInt32, asInteger<std::uint32_t>(json, path));
    case Field::CPPTYPE_UINT64: return COLLA_PUT(UInt64, asInteger<std::uint64_t>(json, path));
    case Field::CPPTYPE_DOUBLE: return COLLA_PUT(Double, asNumber(json, path));
    case Field::CPPTYPE_FLOAT: return COLLA_PUT(Float, static_cast<float>(asNumber(json, path)));
    case Field::CPPTYPE_BOOL: return COLLA_PUT(Bool, as<bool>(json, path, "true or false"));
    case Field::CPPTYPE_ENUM: return COLLA_PUT(Enum, asEnum(json, *field, path));
    case Field::CPPTYPE_STRING: return COLLA_PUT(String, asString(json, *field, path));
    case Field::CPPTYPE_MESSAGE:
      return readMessage(repeated ? *into.AddMessage(&message, field) : *into.MutableMessage(&message, field),
                         json, path);
  }
#undef COLLA_PUT
}

const Field* findField(const Message& message, const std::string& name, const std::string& path) {
  std::string choices;
  for (int number = 0; number < message.GetDescriptor()->field_count(); ++number) {
    const Field* field = message.GetDescriptor()->field(number);
    if (name == field->json_name() || name == field->name()) return field;
    choices += (choices.empty() ? "; it has " : ", ") + std::string(field->json_name());
  }
  // At the top, an unknown field is a request that this server does not have.
  const bool top = path.find('.') == std::string::npos;
  throw Failure(top ? Failure::Kind::unknownRequest : Failure::Kind::malformed,
                path + " has no field \"" + name + "\"" + choices);
}

void readMessage(Message& message, const Datum& json, const std::string& path) {
  if (message.GetDescriptor() == v1::Value::descriptor())
    return fillExactly(static_cast<v1::Value&>(message), json);
  const auto& object = as<Datum::Map>(json, path, "an object");
  for (std::size_t i = 0; i < object.keys.size(); ++i) {
    const Field* field = findField(message, toText(object.keys[i]), path);
    const Datum& value = object.values[i];
    if (value == Datum{} && field->message_type() != v1::Value::descriptor()) continue;
    if (const auto* oneof = field->containing_oneof()) {
      if (const Field* rival = message.GetReflection()->GetOneofFieldDescriptor(message, oneof)) {
        refuse(path,
               "cannot have both " + std::string(rival->json_name()) + " and " + toText(object.keys[i]));
      }
    }
    const std::string inner = path + "." + toText(object.keys[i]);
    if (!field->is_repeated()) {
      readItem(message, field, value, inner);
      continue;
    }
    for (const Datum& item : as<Datum::Tab>(value, inner, "a list")) readItem(message, field, item, inner);
  }
}

}  // namespace

std::string toJson(const Message& message) {
  std::string out;
  writeMessage(out, message);
  return out;
}

void fromJson(Message& message, const Datum& json) {
  readMessage(message, json, std::string(message.GetDescriptor()->name()));
}

}  // namespace colla::server::codec
