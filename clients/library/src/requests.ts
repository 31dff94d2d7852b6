import type { MessageInitShape } from "@bufbuild/protobuf";
import type { RequestBody, RequestName } from "./connection.js";
import { CollaError } from "./errors.js";
import type { Access, Role, Token } from "./gen/colla/v1/access_pb.js";
import type { Analysis } from "./gen/colla/v1/analysis_pb.js";
import { Transport_Action as Action, type Response } from "./gen/colla/v1/api_pb.js";
import type { Display_Shows } from "./gen/colla/v1/display_pb.js";
import {
  ExportPerformance_Format as Format,
  type Performance,
  type Performances,
} from "./gen/colla/v1/history_pb.js";
import type { Notation, Parts } from "./gen/colla/v1/import_pb.js";
import { InputSchema, type Devices } from "./gen/colla/v1/input_pb.js";
import type { Library_Entry, Piece } from "./gen/colla/v1/library_pb.js";
import type { Outputs } from "./gen/colla/v1/output_pb.js";
import type { Record as TraceRecord } from "./gen/colla/v1/record_pb.js";
import type { Scenario } from "./gen/colla/v1/scenario_pb.js";
import type { Diagnostic, Functions_Entry, Score } from "./gen/colla/v1/score_pb.js";
import type { Status } from "./gen/colla/v1/state_pb.js";
import { toPlain, toValue, type Plain, type Sendable } from "./values.js";

const steps = {
  start: Action.START,
  play: Action.PLAY,
  stop: Action.STOP,
  pause: Action.PAUSE,
  resume: Action.RESUME,
  nextEvent: Action.NEXT_EVENT,
  previousEvent: Action.PREVIOUS_EVENT,
  nextLabel: Action.NEXT_LABEL,
  previousLabel: Action.PREVIOUS_LABEL,
};
const jumps = {
  startFrom: Action.START_FROM,
  scrubTo: Action.SCRUB_TO,
  playFrom: Action.PLAY_FROM,
  playTo: Action.PLAY_TO,
  goTo: Action.GO_TO,
};

/** A transport action that needs no target. */
export type Step = keyof typeof steps;
/** A transport action that needs a label or a beat. */
export type Jump = keyof typeof jumps;

type ValueOf<Union, Case> = Union extends { case: Case; value: infer Fields } ? Fields : never;
type InputKind = Exclude<NonNullable<MessageInitShape<typeof InputSchema>["kind"]>, { case: undefined }>;
/** The fields of a request. Any may be left out. */
export type Fields<Name extends RequestName> = ValueOf<RequestBody, Name>;
/** Which parts of a MusicXML or MIDI file are followed and which accompany, by name or number. */
export type Roles = { follow?: string[]; accompany?: string[] };
type Result = Response["result"];

/** A file of a score: its text, or its bytes as they were saved. */
export interface ScoreFile {
  name: string;
  content: string | Uint8Array;
}

/** The protocol's requests as typed calls. Each rejects with a CollaError. */
export abstract class Requests {
  /** Any request of the protocol, by its name in api.proto. */
  abstract request<Name extends RequestName>(
    name: Name,
    fields: Fields<Name>,
    options?: { timeout?: number },
  ): Promise<Response>;

  /** Returns the warnings. With errors it rejects as `invalidScore`, and the old score goes on. */
  async loadScore(main: ScoreFile | string, inserts: ScoreFile[] = [], parts?: Roles): Promise<Diagnostic[]> {
    return (await this.request("loadScore", scoreSource(main, inserts, parts))).diagnostics;
  }

  /** Returns errors and warnings alike, and changes nothing. */
  async checkScore(
    main: ScoreFile | string,
    inserts: ScoreFile[] = [],
    parts?: Roles,
  ): Promise<Diagnostic[]> {
    return (await this.request("checkScore", scoreSource(main, inserts, parts))).diagnostics;
  }

  /** How fragile a score is: the given one, or else the loaded one. It changes nothing. */
  async analyzeScore(main?: ScoreFile | string, inserts: ScoreFile[] = [], parts?: Roles): Promise<Analysis> {
    const fields = main === undefined ? {} : { source: scoreSource(main, inserts, parts) };
    return resultOf(await this.request("analyzeScore", fields), "analysis");
  }

  async getScore(): Promise<Score> {
    return resultOf(await this.request("getScore", {}), "score");
  }

  async getStatus(): Promise<Status> {
    return resultOf(await this.request("getStatus", {}), "status");
  }

  transport(action: Step): Promise<void>;
  /** A string is a label, and a number is a beat. */
  transport(action: Jump, target: string | number): Promise<void>;
  async transport(name: Step | Jump, target?: string | number): Promise<void> {
    const action = { ...steps, ...jumps }[name];
    if (typeof action !== "number")
      throw new CollaError("badArgument", `no transport action is named ${name}`);
    if (target === undefined) await this.request("transport", { action });
    else if (typeof target === "string")
      await this.request("transport", { action, target: { case: "label", value: target } });
    else await this.request("transport", { action, target: { case: "beat", value: target } });
  }

  /** Any `antescofo::` command, without that prefix. */
  async command(name: string, ...args: Sendable[]): Promise<void> {
    await this.request("command", { name, args: args.map(toValue) });
  }

  async setVariable(name: string, value: Sendable): Promise<void> {
    await this.request("setVariable", { name, value: toValue(value) });
  }

  async getVariable(name: string): Promise<Plain> {
    return toPlain(resultOf(await this.request("getVariable", { name }), "variable").value);
  }

  /** Launches actions or definitions. Returns the warnings. */
  async evaluate(text: string): Promise<Diagnostic[]> {
    return (await this.request("evaluate", { text })).diagnostics;
  }

  /** Each scenario's running instances and, unless `stateOnly`, its structure. */
  async getScenarios(stateOnly = false): Promise<Scenario[]> {
    return resultOf(await this.request("getScenarios", { stateOnly }), "scenarios").scenarios;
  }

  async fireTrigger(scenario: string, point: string): Promise<void> {
    await this.request("controlScenario", { scenario, action: { case: "trigger", value: point } });
  }

  async setScenarioSpeed(scenario: string, speed: number): Promise<void> {
    await this.request("controlScenario", { scenario, action: { case: "speed", value: speed } });
  }

  async scenarioGoTo(scenario: string, seconds: number): Promise<void> {
    await this.request("controlScenario", { scenario, action: { case: "goTo", value: seconds } });
  }

  /** The language's predefined functions, for completion. */
  async listFunctions(): Promise<Functions_Entry[]> {
    return resultOf(await this.request("listFunctions", {}), "functions").entries;
  }

  async listDevices(): Promise<Devices> {
    return resultOf(await this.request("listDevices", {}), "devices");
  }

  async selectInput<Kind extends InputKind["case"]>(
    kind: Kind,
    fields?: ValueOf<InputKind, Kind>,
  ): Promise<void> {
    if (!Object.hasOwn(InputSchema.field, kind))
      throw new CollaError("badArgument", `no input is named ${kind}`);
    await this.request("selectInput", { kind: { case: kind, value: fields ?? {} } as InputKind });
  }

  /** The parts of a MusicXML or MIDI file. */
  async listParts(file: ScoreFile): Promise<Parts> {
    return resultOf(await this.request("listParts", scoreSource(file, [])), "parts");
  }

  /** The loaded score's MusicXML, which is empty if it came from none. */
  async getNotation(): Promise<Notation> {
    return resultOf(await this.request("getNotation", {}), "notation");
  }

  async getOutputs(): Promise<Outputs> {
    return resultOf(await this.request("getOutputs", {}), "outputs");
  }

  async setRouting(routing: Fields<"setRouting">): Promise<void> {
    await this.request("setRouting", routing);
  }

  /** Stops the run and cuts every sound that Colla makes or has started. */
  async silence(): Promise<void> {
    await this.request("silence", {});
  }

  async listPieces(): Promise<Library_Entry[]> {
    return resultOf(await this.request("listPieces", {}), "library").pieces;
  }

  /** A piece's files. With no name, those of the loaded score. */
  async getPiece(name = ""): Promise<Piece> {
    return resultOf(await this.request("getPiece", { name }), "piece");
  }

  /** Keeps a score in the library, even with errors. A name that is taken rejects as `conflict`. */
  async addPiece(
    main: ScoreFile | string,
    inserts: ScoreFile[] = [],
    { name, parts, replace }: { name?: string; parts?: Roles; replace?: boolean } = {},
  ): Promise<{ piece: Piece; diagnostics: Diagnostic[] }> {
    const response = await this.request("addPiece", {
      name,
      replace,
      source: scoreSource(main, inserts, parts),
    });
    return { piece: resultOf(response, "piece"), diagnostics: response.diagnostics };
  }

  /** Rejects as `conflict`, and writes nothing, if the file is no longer at `baseRevision`. */
  async saveFile(edit: Fields<"saveFile">): Promise<{ revision: string; diagnostics: Diagnostic[] }> {
    const response = await this.request("saveFile", edit);
    return { revision: resultOf(response, "saved").revision, diagnostics: response.diagnostics };
  }

  /** Compiles a piece with this text in place of one file's, and saves nothing. */
  async checkFile(edit: Fields<"checkFile">): Promise<Diagnostic[]> {
    return (await this.request("checkFile", edit)).diagnostics;
  }

  /** Changes a piece's parts or its main file. */
  async arrangePiece(piece: string, { parts, main }: { parts?: Roles; main?: string }): Promise<void> {
    await this.request("arrangePiece", { piece, parts, main });
  }

  async deletePiece(name: string): Promise<void> {
    await this.request("deletePiece", { name });
  }

  /** As `loadScore`. With no name, it reads the loaded score's files again. */
  async loadPiece(name = ""): Promise<Diagnostic[]> {
    return (await this.request("loadPiece", { name })).diagnostics;
  }

  /** Sets the concert lock, or reloading. What is left out stays as it is. */
  async setDesk(switches: Fields<"setDesk">): Promise<void> {
    await this.request("setDesk", switches);
  }

  /** Whenever a run reaches the beat `to`, it begins again at `from`. */
  async repeatPassage(from: number, to: number): Promise<void> {
    await this.request("repeatPassage", { from, to });
  }

  async endRepeat(): Promise<void> {
    await this.repeatPassage(0, 0);
  }

  async assignDisplay(name: string, shows: Display_Shows, variables: string[] = []): Promise<void> {
    await this.request("assignDisplay", { name, shows, variables });
  }

  async forgetDisplay(name: string): Promise<void> {
    await this.request("assignDisplay", { name });
  }

  /** One page, newest first. Pass its `next` as the `cursor` of the following one. */
  async listPerformances(query: Fields<"listPerformances"> = {}): Promise<Performances> {
    return resultOf(await this.request("listPerformances", query), "performances");
  }

  /** A performance's summary, score, tempo curve and missed events. "last" is an id too. */
  async getPerformance(id: string): Promise<Performance> {
    return resultOf(await this.request("getPerformance", { id }), "performance");
  }

  /** Its records from `from` seconds on. Each page is fetched when the one before has been read. */
  async *readPerformance(id: string, from = 0): AsyncGenerator<TraceRecord, void> {
    let cursor = "";
    do {
      const page = resultOf(await this.request("readPerformance", { id, from, cursor }), "performancePage");
      yield* page.records;
      cursor = page.next;
    } while (cursor);
  }

  /** What `colla log export` prints, in chunks of whole lines. */
  async *exportPerformance(id: string, as: "json" | "csv" = "json"): AsyncGenerator<string, void> {
    const format = as === "csv" ? Format.CSV : Format.JSON;
    let cursor = "";
    do {
      const chunk = resultOf(await this.request("exportPerformance", { id, format, cursor }), "exportChunk");
      yield chunk.text;
      cursor = chunk.next;
    } while (cursor);
  }

  async deletePerformance(id: string): Promise<void> {
    await this.request("deletePerformance", { id });
  }

  /** Takes up the offer, in the topic "log", to go on after a crash. */
  async resumePerformance(): Promise<void> {
    await this.request("resumePerformance", {});
  }

  async declineResume(): Promise<void> {
    await this.request("resumePerformance", { decline: true });
  }

  async getAccess(): Promise<Access> {
    return resultOf(await this.request("getAccess", {}), "access");
  }

  /** Returns the new token, with its secret. A label that is taken rejects as `conflict`. */
  async createToken(label: string, role: Role): Promise<Token> {
    // The newest is the last.
    const token = resultOf(await this.request("createToken", { label, role }), "access").tokens.at(-1);
    if (!token) throw new CollaError("internal", "the server's answer holds no token");
    return token;
  }

  /** Closes the connections that use it. A standing token gets a new secret. */
  async revokeToken(label: string): Promise<void> {
    await this.request("revokeToken", { label });
  }
}

function scoreSource(main: ScoreFile | string, inserts: ScoreFile[], parts?: Roles): Fields<"loadScore"> {
  const { name, content } = typeof main === "string" ? { name: "", content: main } : main;
  return {
    name,
    parts,
    content: contentOf(content),
    inserts: inserts.map((file) => ({ name: file.name, content: contentOf(file.content) })),
  };
}

function contentOf(
  value: string | Uint8Array,
): { case: "text"; value: string } | { case: "data"; value: Uint8Array } {
  return typeof value === "string" ? { case: "text", value } : { case: "data", value };
}

function resultOf<Case extends Result["case"]>({ result }: Response, expected: Case): ValueOf<Result, Case> {
  if (result.case !== expected) throw new CollaError("internal", `the server's answer holds no ${expected}`);
  return result.value as ValueOf<Result, Case>;
}
