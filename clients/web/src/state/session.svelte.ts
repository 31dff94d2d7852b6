import {
  Role,
  TransportState,
  type Client,
  type ConnectionState,
  type Desk,
  type Position,
  type RequestName,
  type ServerHello,
  type Status,
} from "@colla/client";
import { getContext, setContext } from "svelte";
import { lockRefuses, roleFor, roleNames } from "../access/roles";
import { Timeline } from "../score/timeline";
import { baseName, sentence } from "../text/format";

// Milliseconds that a notice stays. Long enough to read twice; gone before it misleads.
const NOTICE_TIME = 12_000;

/** The server's state as every view needs it, made reactive. A view watches further topics itself. */
export class Session {
  connection: ConnectionState = $state.raw({ state: "connecting" });
  /** The last server to answer. It stays while offline. */
  server: ServerHello | undefined = $state.raw();
  desk: Desk | undefined = $state.raw();
  status: Status | undefined = $state.raw();
  position: Position | undefined = $state.raw();
  /** Undefined until a score is loaded. */
  timeline: Timeline | undefined = $state.raw();
  notice: string = $state("");

  readonly online: boolean = $derived(this.connection.state === "online");
  readonly hub: boolean = $derived(this.server?.hub ?? false);
  /** A server that names no role restricts nobody. */
  readonly role: Role = $derived(this.server ? this.server.role || Role.AUTHOR : Role.VIEWER);
  readonly locked: boolean = $derived(this.desk?.locked ?? false);
  readonly transport: TransportState = $derived(this.status?.transport ?? TransportState.STOPPED);
  readonly title: string = $derived(baseName(this.timeline?.score.name ?? ""));
  readonly client: Client;
  #noticeTimer: ReturnType<typeof setTimeout> | undefined;

  constructor(client: Client) {
    this.client = client;
    client.watchConnection((connection) => {
      this.connection = connection;
      if (connection.state === "online") this.server = connection.server;
    });
    client.watch("desk", (desk) => (this.desk = desk));
    client.watch("status", (status) => (this.status = status));
    client.watch("position", (position) => (this.position = position));
    client.watch("score", (score) => (this.timeline = score.name ? new Timeline(score) : undefined));
    client.onError((error) => this.notify(error.message));
  }

  /** Opens the session that every component below the caller gets from `current`. */
  static open(client: Client): Session {
    return setContext(Session, new Session(client));
  }

  static current(): Session {
    return getContext(Session);
  }

  /** Whether the role allows a request, online or not. */
  may(request: RequestName): boolean {
    return this.role >= roleFor(request);
  }

  /** Why a control for this request is of no use now; empty when it is. The server has the last word. */
  refusal(request: RequestName): string {
    if (!this.online) return "Offline";
    if (!this.may(request)) return `Only for an ${roleNames[roleFor(request)].toLowerCase()}`;
    return this.locked && lockRefuses(request) ? "The concert lock is on" : "";
  }

  /** Shows why something failed. An empty text clears the notice. */
  notify(text: string): void {
    clearTimeout(this.#noticeTimer);
    this.notice = sentence(text);
    this.#noticeTimer = setTimeout(() => (this.notice = ""), NOTICE_TIME);
  }

  /** Waits for a request, shows its failure, and says whether it succeeded. */
  async attempt(request: Promise<unknown>): Promise<boolean> {
    this.notify("");
    try {
      await request;
      return true;
    } catch (error) {
      this.notify((error as Error).message);
      return false;
    }
  }
}
