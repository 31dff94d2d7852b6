import { beatAt } from "./clock.js";
import {
  Connection,
  type ConnectionState,
  type RequestBody,
  type RequestName,
  type SocketConstructor,
} from "./connection.js";
import { CollaError } from "./errors.js";
import type { Response } from "./gen/colla/v1/api_pb.js";
import type { Value } from "./gen/colla/v1/record_pb.js";
import { Listeners, tell, type Listener, type Unwatch } from "./listeners.js";
import { Requests, type Fields } from "./requests.js";
import { Subscriptions, type Gap, type Topics, type Wanted } from "./subscriptions.js";
import type { Plain } from "./values.js";

// Milliseconds. Long enough to compile a large score or open a device; a dead link is noticed sooner.
const DEFAULT_TIMEOUT = 15_000;

export interface ClientOptions {
  /** For the server's log and its list of clients. */
  name?: string;
  /** The name of the display that this client shows. */
  display?: string;
  /** On a hub: the server to watch, instead of the hub itself. */
  server?: string;
  /** For a server that requires one. Default: the one in the address, if that is a link with `#token=`. */
  token?: string;
  /** Milliseconds. The server refuses, as `late`, a command that takes longer to reach it. Default: none. */
  maxDelay?: number;
  /** Milliseconds to wait for each answer. */
  timeout?: number;
  /** Needed before Node 22: pass the `ws` package's class. */
  WebSocket?: SocketConstructor;
}

/** The place in the score at one moment. */
export interface Playhead {
  beat: number;
  /** Beats a minute. */
  tempo: number;
  /** The index of the last event reached. */
  event: number | undefined;
}

/**
 * A link to one server. It connects at once, and again after each loss, until `close`.
 * Requests reject with a CollaError. One made while offline is refused, never queued.
 */
export class Client extends Requests {
  readonly #connection: Connection;
  readonly #subscriptions = new Subscriptions((wanted) => this.#subscribe(wanted));
  readonly #states = new Listeners<[ConnectionState]>();
  readonly #errors = new Listeners<[CollaError]>();
  readonly #timeout: number;
  /** The server time at which the link was lost, until a fresh position comes. */
  #frozenAt: number | undefined;

  /** `url` is the address that `colla serve` prints, or that of the WebSocket itself. */
  constructor(url: string | URL, options: ClientOptions = {}) {
    super();
    const WebSocket = options.WebSocket ?? globalThis.WebSocket;
    if (!WebSocket)
      throw new TypeError('there is no WebSocket here; pass { WebSocket } from the "ws" package');
    this.#timeout = options.timeout ?? DEFAULT_TIMEOUT;
    this.#connection = new Connection({
      url: socketUrl(url, options.server),
      name: options.name ?? "",
      display: options.display ?? "",
      token: options.token ?? /#(?:.*&)?token=([^&]*)/.exec(String(url))?.[1],
      maxDelay: options.maxDelay,
      timeout: this.#timeout,
      WebSocket,
      onState: (state) => {
        if (state.state === "online") this.#subscriptions.connected(state.server.instance);
        else this.#frozenAt ??= this.serverTime();
        this.#states.emit(state);
      },
      onSnapshot: (snapshot) => {
        this.#frozenAt = undefined;
        this.#subscriptions.takeSnapshot(snapshot);
      },
      onUpdate: (update) => this.#subscriptions.takeUpdate(update),
    });
  }

  get connection(): ConnectionState {
    return this.#connection.state;
  }

  /** Resolves when the client is online. After a time-out the client still goes on trying. */
  ready(timeout: number = this.#timeout): Promise<void> {
    return new Promise((resolve, reject) => {
      const finish = (error?: CollaError): void => {
        clearTimeout(timer);
        unwatch();
        if (error) reject(error);
        else resolve();
      };
      const check = (connection: ConnectionState): void => {
        const { state } = connection;
        if (state === "offline" && connection.needsToken)
          finish(new CollaError("forbidden", connection.reason));
        if (state === "online") finish();
        if (state === "closed") finish(new CollaError("offline", "the client was closed"));
      };
      const expire = (): void => {
        const { connection } = this;
        finish(
          new CollaError(
            "timeout",
            "reason" in connection ? connection.reason : "the server does not answer",
          ),
        );
      };
      const timer = Number.isFinite(timeout) ? setTimeout(expire, timeout) : undefined;
      const unwatch = this.#states.add(check);
      check(this.connection);
    });
  }

  /** Connects afresh with another token, and keeps every watch. */
  useToken(token: string): void {
    this.#connection.useToken(token);
  }

  close(): void {
    this.#connection.close();
  }

  /** Gives a topic's present state and then each change, across reconnections. */
  watch<Name extends keyof Topics>(topic: Name, listener: Listener<[Topics[Name]]>): Unwatch {
    return this.#subscriptions.watch(topic, listener);
  }

  /** The same for a variable, which need not exist yet. `exact` tells 1 from 1.0. */
  watchVariable(name: string, listener: (value: Plain, exact: Value | undefined) => void): Unwatch {
    return this.#subscriptions.watchVariable(name, listener);
  }

  /** Gives the connection's present state and then each change. */
  watchConnection(listener: Listener<[ConnectionState]>): Unwatch {
    const unwatch = this.#states.add(listener);
    tell(listener, this.connection);
    return unwatch;
  }

  /** Tells of records and messages that were lost while the client was offline or too slow. */
  onGap(listener: Listener<[Gap]>): Unwatch {
    return this.#subscriptions.gaps.add(listener);
  }

  /** Tells when the server refuses what is watched. With no listener, that is an unhandled rejection. */
  onError(listener: Listener<[CollaError]>): Unwatch {
    return this.#errors.add(listener);
  }

  /** The server's clock in seconds, at `now` on the clock of `performance.now()`. */
  serverTime(now: number = performance.now()): number {
    return this.#connection.clock.serverTime(now / 1000);
  }

  /** The place at `now`, as an animation frame gives it. Watch "position" first. Offline it stands still. */
  position(now: number = performance.now()): Playhead | undefined {
    const { position } = this.#subscriptions;
    if (!position) return undefined;
    const beat = beatAt(position, this.#frozenAt ?? this.serverTime(now));
    return { beat, tempo: position.tempo, event: position.event };
  }

  /** One chunk for the `stream` input, unanswered. False if it was dropped: offline, or the link is behind. */
  sendAudio(sequence: number, samples: ArrayLike<number>): boolean {
    return this.#connection.post({ case: "audio", value: { sequence, samples: Array.from(samples) } });
  }

  override request<Name extends RequestName>(
    name: Name,
    fields: Fields<Name>,
    options: { timeout?: number } = {},
  ): Promise<Response> {
    // Whoever watches and then commands must see what the command causes.
    this.#subscriptions.flush();
    return this.#connection.request({ case: name, value: fields } as RequestBody, options.timeout);
  }

  #subscribe(wanted: Wanted): void {
    this.#connection.request({ case: "subscribe", value: wanted }, Infinity).catch((error: CollaError) => {
      // The next connection subscribes afresh.
      if (error.code === "offline" || error.code === "disconnected") return;
      if (this.#errors.size === 0) throw error;
      this.#errors.emit(error);
    });
  }
}

function socketUrl(address: string | URL, server: string | undefined): string {
  const text = String(address);
  const url = new URL(text.includes("://") ? text : `http://${text}`);
  if (!/^(http|ws)s?:$/.test(url.protocol))
    throw new TypeError(`${text.replace(/#.*/, "")} is not an http or ws address`);
  if (url.protocol.startsWith("http")) {
    url.protocol = url.protocol.replace("http", "ws");
    url.pathname = url.pathname.replace(/(\/ws)?\/?$/, "/ws");
  } else if (url.pathname === "/") {
    url.pathname = "/ws";
  }
  if (server !== undefined) url.searchParams.set("server", server);
  url.hash = "";
  return url.href;
}
