export { Client, type ClientOptions, type Playhead } from "./client.js";
export type { ConnectionState, RequestName, Socket, SocketConstructor } from "./connection.js";
export { CollaError, type ErrorCode } from "./errors.js";
export type { Unwatch } from "./listeners.js";
export type { Fields, Jump, Roles, ScoreFile, Step } from "./requests.js";
export type { Gap, Message, Topics } from "./subscriptions.js";
export { Float, toPlain, toValue, type Plain, type Sendable } from "./values.js";

// The protocol's own messages, renamed where JavaScript has taken the name.
export * from "./gen/colla/v1/access_pb.js";
export * from "./gen/colla/v1/analysis_pb.js";
export type { Response as ServerResponse, ServerHello } from "./gen/colla/v1/api_pb.js";
export * from "./gen/colla/v1/desk_pb.js";
export * from "./gen/colla/v1/display_pb.js";
export { Display_Shows as Shows } from "./gen/colla/v1/display_pb.js";
export * from "./gen/colla/v1/history_pb.js";
export * from "./gen/colla/v1/import_pb.js";
export * from "./gen/colla/v1/input_pb.js";
export * from "./gen/colla/v1/library_pb.js";
export * from "./gen/colla/v1/output_pb.js";
export * from "./gen/colla/v1/overview_pb.js";
export { TransportState } from "./gen/colla/v1/record_pb.js";
export type { Record as TraceRecord, Record_Plot as Plot, Value } from "./gen/colla/v1/record_pb.js";
export * from "./gen/colla/v1/scenario_pb.js";
export { Diagnostic_Severity as Severity, Event_Kind as EventKind } from "./gen/colla/v1/score_pb.js";
export type { Functions_Entry as FunctionInfo } from "./gen/colla/v1/score_pb.js";
export type { Action, Bar, Diagnostic, Event as ScoreEvent, Place, Score } from "./gen/colla/v1/score_pb.js";
export { Hearing, type Alarm, type Meters, type Position, type Status } from "./gen/colla/v1/state_pb.js";
