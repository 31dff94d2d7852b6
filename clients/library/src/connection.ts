import { create, fromBinary, toBinary, type MessageInitShape } from "@bufbuild/protobuf";
import { Clock } from "./clock.js";
import { CollaError, errorOf } from "./errors.js";
import {
  RequestSchema,
  ServerMessageSchema,
  type Response,
  type ServerHello,
  type ServerMessage,
} from "./gen/colla/v1/api_pb.js";
import type { Snapshot, Update } from "./gen/colla/v1/state_pb.js";

const PROTOCOL_VERSION = 1;
const SUBPROTOCOL = "colla.v1.proto";
// The close code for a token that is missing, unknown or revoked.
const UNAUTHORISED = 4401;
// Milliseconds before a new attempt, doubling. Shorter is back on stage sooner, and knocks more often.
const FIRST_RETRY = 100;
const LAST_RETRY = 2000;
// Milliseconds between clock probes, which are also the heartbeat.
const HEARTBEAT = 1000;
// Heartbeats without a frame before the server counts as gone. Fewer notice a pulled cable sooner;
// more ride out poor Wi-Fi. Beats are counted, not time, so a page that was asleep keeps its link.
const SILENT_BEATS = 5;
// Probes sent back to back on a new connection, so that animation is in step from the start.
const FIRST_PROBES = 4;
// Bytes waiting in the socket past which audio is dropped: a third of a second at 48 kHz. More rides
// out a stall; less keeps what the listener hears fresh.
const MOST_UNSENT = 64_000;

// The requests that act on the music at the moment that they arrive.
const TIMELY = new Set<RequestName>([
  "transport",
  "command",
  "setVariable",
  "evaluate",
  "controlScenario",
  "silence",
  "repeatPassage",
  "resumePerformance",
]);

/** What the library needs of a WebSocket. The browser's and the `ws` package's both fit. */
export interface Socket {
  binaryType: string;
  readonly bufferedAmount: number;
  send(data: Uint8Array): void;
  close(): void;
  addEventListener(type: "message", listener: (event: { data: unknown }) => void): void;
  addEventListener(type: "close", listener: (event?: { code?: number; reason?: string }) => void): void;
  addEventListener(type: "error", listener: () => void): void;
}

export type SocketConstructor = new (url: string, protocols: string | string[]) => Socket;

export type ConnectionState =
  | { state: "connecting" | "closed" }
  | { state: "online"; server: ServerHello }
  /** With `needsToken` the server wants a token, or another one, and the client waits for `useToken`. */
  | { state: "offline"; reason: string; needsToken?: true };

export type RequestBody = Exclude<
  NonNullable<MessageInitShape<typeof RequestSchema>["body"]>,
  { case: undefined }
>;

export type RequestName = RequestBody["case"];

export interface ConnectionSettings {
  url: string;
  name: string;
  display: string;
  token: string | undefined;
  /** Milliseconds. */
  maxDelay: number | undefined;
  timeout: number;
  WebSocket: SocketConstructor;
  onState(state: ConnectionState): void;
  onSnapshot(snapshot: Snapshot): void;
  onUpdate(update: Update): void;
}

interface Pending {
  resolve(response: Response): void;
  reject(error: CollaError): void;
  timer: ReturnType<typeof setTimeout>;
}

const seconds = (): number => performance.now() / 1000;

/** Keeps one socket open and matches responses to requests. It queues nothing. */
export class Connection {
  readonly clock = new Clock();
  readonly #settings: ConnectionSettings;
  readonly #pending = new Map<number, Pending>();
  #state: ConnectionState = { state: "connecting" };
  #socket: Socket | undefined;
  #protocols: string | string[];
  #lastId = 0;
  #retryDelay = FIRST_RETRY;
  #retry: ReturnType<typeof setTimeout> | undefined;
  #heartbeat: ReturnType<typeof setInterval> | undefined;
  #silentBeats = 0;
  #unsent = 0;

  constructor(settings: ConnectionSettings) {
    this.#settings = settings;
    this.#protocols = protocolsFor(settings.token);
    this.#open();
  }

  get state(): ConnectionState {
    return this.#state;
  }

  request(body: RequestBody, timeout: number = this.#settings.timeout): Promise<Response> {
    if (this.#state.state === "online") return this.#send(body, timeout);
    return Promise.reject(new CollaError("offline", "not connected to the server, so nothing was sent"));
  }

  /** Sends a request that has no id and expects no answer. Says whether it went. */
  post(body: RequestBody): boolean {
    const socket = this.#socket;
    if (this.#state.state !== "online" || !socket || socket.bufferedAmount > MOST_UNSENT) return false;
    socket.send(encode(0, body));
    return true;
  }

  /** Gives up the present socket, and tries again shortly. */
  drop(reason: string): void {
    if (!this.#socket) return;
    this.#retry = setTimeout(() => this.#open(), this.#retryDelay);
    this.#retryDelay = Math.min(LAST_RETRY, this.#retryDelay * 2);
    this.#end({ state: "offline", reason }, reason);
  }

  useToken(token: string): void {
    this.#protocols = protocolsFor(token);
    if (this.#state.state === "closed") return;
    clearTimeout(this.#retry);
    this.#retry = setTimeout(() => this.#open());
    this.#end({ state: "connecting" }, "the token was changed");
  }

  close(): void {
    clearTimeout(this.#retry);
    if (this.#state.state !== "closed") this.#end({ state: "closed" }, "the client was closed");
  }

  #open(): void {
    const socket = new this.#settings.WebSocket(this.#settings.url, this.#protocols);
    socket.binaryType = "arraybuffer";
    socket.addEventListener("message", ({ data }) => {
      if (socket === this.#socket) this.#receive(data);
    });
    const lost = (code?: number, reason?: string): void => {
      if (socket !== this.#socket) return;
      if (code === UNAUTHORISED) {
        reason ||= "the server needs a token";
        return this.#end({ state: "offline", reason, needsToken: true }, reason);
      }
      const online = this.#state.state === "online";
      this.drop(reason || (online ? "the connection was lost" : `cannot connect to ${this.#settings.url}`));
    };
    socket.addEventListener("close", (event) => lost(event?.code, event?.reason));
    socket.addEventListener("error", () => lost());
    this.#socket = socket;
    this.#silentBeats = 0;
    this.#unsent = 0;
    this.#heartbeat = setInterval(() => this.#beat(socket), HEARTBEAT);
  }

  #end(state: ConnectionState, reason: string): void {
    const socket = this.#socket;
    this.#socket = undefined;
    socket?.close();
    clearInterval(this.#heartbeat);
    for (const id of [...this.#pending.keys()])
      this.#take(id)?.reject(new CollaError("disconnected", reason));
    this.#enter(state);
  }

  #enter(state: ConnectionState): void {
    this.#state = state;
    this.#settings.onState(state);
  }

  #send(body: RequestBody, timeout: number): Promise<Response> {
    return new Promise((resolve, reject) => {
      const id = (this.#lastId = (this.#lastId % 0xffff_ffff) + 1);
      this.#socket?.send(encode(id, body, this.#deadline(body)));
      const expire = (): void =>
        this.#take(id)?.reject(new CollaError("timeout", `no answer to ${body.case} within ${timeout} ms`));
      // setTimeout takes a longer delay, Infinity included, for none at all.
      this.#pending.set(id, { resolve, reject, timer: setTimeout(expire, Math.min(timeout, 2 ** 31 - 1)) });
    });
  }

  /** Closing a socket does not recall what it holds, so only the server can keep that from acting late. */
  #deadline(body: RequestBody): number | undefined {
    const { maxDelay } = this.#settings;
    if (maxDelay === undefined || !TIMELY.has(body.case)) return undefined;
    return this.clock.latestServerTime(seconds()) + maxDelay / 1000;
  }

  #take(id: number): Pending | undefined {
    const pending = this.#pending.get(id);
    this.#pending.delete(id);
    clearTimeout(pending?.timer);
    return pending;
  }

  #receive(data: unknown): void {
    this.#silentBeats = 0;
    const body = decode(data)?.body;
    if (!body) return this.drop("the server sent a frame that cannot be read");
    switch (body.case) {
      case "hello":
        return void this.#greet(body.value);
      case "response": {
        const pending = this.#take(body.value.id);
        const error = errorOf(body.value);
        return error ? pending?.reject(error) : pending?.resolve(body.value);
      }
      case "snapshot":
        return this.#settings.onSnapshot(body.value);
      case "update":
        return this.#settings.onUpdate(body.value);
    }
  }

  async #greet(server: ServerHello): Promise<void> {
    const socket = this.#socket;
    this.clock.reset(server.time, seconds());
    try {
      const { name, display } = this.#settings;
      const hello = { version: PROTOCOL_VERSION, name, display };
      const sent = seconds();
      const { result } = await this.#send({ case: "hello", value: hello }, Infinity);
      if (result.case === "hello") this.clock.add(sent, result.value.time, seconds());
    } catch (error) {
      if (socket === this.#socket) this.drop((error as Error).message);
    }
    if (socket !== this.#socket) return;
    this.#retryDelay = FIRST_RETRY;
    this.#enter({ state: "online", server });
    for (let i = 0; i < FIRST_PROBES && socket === this.#socket; i++) await this.#probe();
  }

  #beat(socket: Socket): void {
    // Probes wait behind a large upload; its progress shows that the server is there.
    if (socket.bufferedAmount < this.#unsent) this.#silentBeats = 0;
    this.#unsent = socket.bufferedAmount;
    if (++this.#silentBeats > SILENT_BEATS) this.drop("the server does not answer");
    else void this.#probe();
  }

  async #probe(): Promise<void> {
    // A probe that fails needs no report: the silence is counted.
    const response = await this.request({ case: "clock", value: { clientTime: seconds() } }).catch(
      () => undefined,
    );
    if (response?.result.case !== "clock") return;
    this.clock.add(response.result.value.clientTime, response.result.value.serverTime, seconds());
  }
}

function protocolsFor(token: string | undefined): string | string[] {
  if (!token) return SUBPROTOCOL;
  // The WebSocket's own error would print the secret.
  if (!/^[\w-]+$/.test(token)) throw new TypeError("a token has only letters, digits, - and _");
  return [SUBPROTOCOL, `colla.token.${token}`];
}

function encode(id: number, body: RequestBody, deadline?: number): Uint8Array {
  try {
    // An unknown name would be left out in silence.
    if (!Object.hasOwn(RequestSchema.field, body.case)) throw new Error(`no request is named ${body.case}`);
    return toBinary(RequestSchema, create(RequestSchema, { id, body, deadline }));
  } catch (error) {
    throw new CollaError("badArgument", (error as Error).message);
  }
}

function decode(data: unknown): ServerMessage | undefined {
  if (typeof data === "string") return undefined;
  try {
    return fromBinary(ServerMessageSchema, new Uint8Array(data as ArrayBuffer));
  } catch {
    return undefined;
  }
}
