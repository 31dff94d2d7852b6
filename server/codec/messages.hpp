// The protocol's messages by name only. Their generated headers are slow to compile.
#pragma once

// The engine has types of the same names, which is no slip.
// NOLINTBEGIN(bugprone-forward-declaration-namespace)
namespace google::protobuf {
class Message;
}

namespace colla::v1 {
class Access;
class Clients;
class Command;
class Cue;
class Devices;
class Diagnostic;
class Input;
class Place;
class Position;
class Record;
class Request;
class Response;
class Score;
class ServerHello;
class ServerMessage;
class Snapshot;
class Status;
class Subscribe;
class Update;
class Value;
}  // namespace colla::v1
// NOLINTEND(bugprone-forward-declaration-namespace)
