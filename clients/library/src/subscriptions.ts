import type { Clients } from "./gen/colla/v1/access_pb.js";
import type { Desk } from "./gen/colla/v1/desk_pb.js";
import type { Displays } from "./gen/colla/v1/display_pb.js";
import type { LogState } from "./gen/colla/v1/history_pb.js";
import type { Library } from "./gen/colla/v1/library_pb.js";
import type { Outputs } from "./gen/colla/v1/output_pb.js";
import type { Overview } from "./gen/colla/v1/overview_pb.js";
import type { Record as TraceRecord, Value } from "./gen/colla/v1/record_pb.js";
import type { Scenarios } from "./gen/colla/v1/scenario_pb.js";
import type { Score } from "./gen/colla/v1/score_pb.js";
import {
  Topic,
  type Meters,
  type Position,
  type Snapshot,
  type Status,
  type Update,
  type Variable,
} from "./gen/colla/v1/state_pb.js";
import { Listeners, tell, type Listener, type Unwatch } from "./listeners.js";
import { toPlain, type Plain } from "./values.js";

/** A plain message of the score, such as `lamp 1 red`. */
export interface Message {
  to: string;
  args: Plain[];
}

/** What a watcher of each topic is given. */
export interface Topics {
  status: Status;
  score: Score;
  position: Position;
  meters: Meters;
  trace: TraceRecord;
  messages: Message;
  scenarios: Scenarios;
  desk: Desk;
  library: Library;
  displays: Displays;
  clients: Clients;
  outputs: Outputs;
  log: LogState;
  overview: Overview;
}

/** The topics that send their whole state, under their own name in snapshots and updates. */
const STATES = [
  "status",
  "position",
  "meters",
  "scenarios",
  "desk",
  "library",
  "displays",
  "clients",
  "outputs",
  "log",
  "overview",
] as const;

/** Records or messages that will never arrive. After a restart of the server their count is unknown. */
export interface Gap {
  topic: "trace" | "messages";
  lost: number | undefined;
}

export interface Wanted {
  topics: Topic[];
  variables: string[];
  keepScore: boolean;
}

/** One topic or variable: its watchers, and how far they have been told. */
class Channel<Item> {
  readonly listeners = new Listeners<[Item]>();
  /** Of the last update. Undefined before the first snapshot. */
  number: bigint | undefined;
  /** Kept for a state, not for a stream. */
  latest: Item | undefined;

  constructor(
    readonly topic: Topic,
    readonly coalesces = false,
  ) {}

  get watched(): boolean {
    return this.listeners.size > 0;
  }

  set(item: Item | undefined): void {
    if (item === undefined || !this.watched) return;
    this.latest = item;
    this.listeners.emit(item);
  }
}

type Numbered = Pick<Channel<unknown>, "number" | "coalesces" | "watched">;

const variableName = (name: string): string => (name.startsWith("$") ? name : `$${name}`);

/** Merges all watchers into one subscription, checks its numbering, and mends or reports each gap. */
export class Subscriptions {
  readonly gaps = new Listeners<[Gap]>();
  readonly #topics: { [Name in keyof Topics]: Channel<Topics[Name]> } = {
    status: new Channel(Topic.STATUS),
    score: new Channel(Topic.SCORE, true),
    position: new Channel(Topic.POSITION, true),
    meters: new Channel(Topic.METERS, true),
    trace: new Channel(Topic.TRACE),
    messages: new Channel(Topic.MESSAGES),
    scenarios: new Channel(Topic.SCENARIOS, true),
    desk: new Channel(Topic.DESK, true),
    library: new Channel(Topic.LIBRARY, true),
    displays: new Channel(Topic.DISPLAYS, true),
    clients: new Channel(Topic.CLIENTS, true),
    outputs: new Channel(Topic.OUTPUTS, true),
    log: new Channel(Topic.LOG, true),
    overview: new Channel(Topic.OVERVIEW, true),
  };
  readonly #variables = new Map<string, Channel<Variable>>();
  readonly #subscribe: (wanted: Wanted) => void;
  #instance: string | undefined;
  #restarted = false;
  #changed = false;
  #awaitingSnapshot = false;

  constructor(subscribe: (wanted: Wanted) => void) {
    this.#subscribe = subscribe;
  }

  get position(): Position | undefined {
    return this.#topics.position.latest;
  }

  watch<Name extends keyof Topics>(name: Name, listener: Listener<[Topics[Name]]>): Unwatch {
    if (!Object.hasOwn(this.#topics, name)) {
      throw new TypeError(`no topic is named ${name}; there are ${Object.keys(this.#topics).join(", ")}`);
    }
    return this.#join(this.#topics[name], listener);
  }

  watchVariable(name: string, listener: Listener<[Plain, Value | undefined]>): Unwatch {
    const channel = this.#variables.get(variableName(name)) ?? new Channel<Variable>(Topic.VARIABLES);
    this.#variables.set(variableName(name), channel);
    return this.#join(channel, ({ value }) => listener(toPlain(value), value));
  }

  connected(instance: string): void {
    this.#restarted ||= this.#instance !== undefined && this.#instance !== instance;
    this.#instance = instance;
    this.#changed = this.#variables.size > 0 || this.#watchedTopics().length > 0;
    this.flush();
  }

  /** Sends a change of watchers now, so that it comes before the next request. */
  flush(): void {
    if (!this.#changed) return;
    this.#changed = false;
    for (const [name, channel] of this.#variables) {
      if (!channel.watched) this.#variables.delete(name);
    }
    for (const channel of Object.values(this.#topics)) {
      if (!channel.watched) channel.number = channel.latest = undefined;
    }
    // While a gap is mended, updates are ignored, and a new score may be among them.
    const keepScore = this.#topics.score.latest !== undefined && !this.#awaitingSnapshot;
    this.#subscribe({ topics: this.#watchedTopics(), variables: [...this.#variables.keys()], keepScore });
  }

  takeSnapshot(snapshot: Snapshot): void {
    const { score, trace, messages } = this.#topics;
    const restarted = this.#restarted;
    const seen = { trace: trace.number, messages: messages.number };
    this.#restarted = this.#awaitingSnapshot = false;

    for (const channel of [...Object.values(this.#topics), ...this.#variables.values()])
      channel.number = undefined;
    for (const { topic, variable, number } of snapshot.cursors) {
      const channel = this.#channel(topic, variable);
      if (channel?.watched) channel.number = number;
    }

    // A score is costly to lay out, and every reconnection brings it again.
    if (restarted || snapshot.score?.revision !== score.latest?.revision) score.set(snapshot.score);
    for (const name of STATES) this.#set(name, snapshot[name]);
    for (const variable of snapshot.variables) this.#variables.get(variable.name)?.set(variable);

    this.#mend("messages", seen.messages, 0, restarted);
    const unseen = this.#mend("trace", seen.trace, snapshot.trace.length, restarted);
    for (const record of snapshot.trace.slice(snapshot.trace.length - unseen)) trace.listeners.emit(record);
  }

  takeUpdate({ topic, number, body }: Update): void {
    const channel = this.#channel(topic, body.case === "variable" ? body.value.name : "");
    if (this.#awaitingSnapshot || channel?.number === undefined) return;
    if (channel.coalesces ? number <= channel.number : number !== channel.number + 1n) {
      this.#awaitingSnapshot = this.#changed = true;
      return this.flush();
    }
    channel.number = number;

    const topics = this.#topics;
    switch (body.case) {
      case undefined:
        return;
      case "variable":
        return this.#variables.get(body.value.name)?.set(body.value);
      case "record":
        return topics.trace.listeners.emit(body.value);
      case "message":
        return topics.messages.listeners.emit({ to: body.value.to, args: body.value.args.map(toPlain) });
      default:
        return this.#set(body.case, body.value);
    }
  }

  #set<Name extends keyof Topics>(name: Name, state: Topics[Name] | undefined): void {
    this.#topics[name].set(state);
  }

  /** Reports what a stream has lost for good. Returns how many of the snapshot's `kept` items are new. */
  #mend(topic: Gap["topic"], seen: bigint | undefined, kept: number, restarted: boolean): number {
    const { number } = this.#topics[topic];
    if (number === undefined) return 0;
    if (seen === undefined) return kept;
    if (restarted || number < seen) {
      this.gaps.emit({ topic, lost: undefined });
      return kept;
    }
    const unseen = Number(number - seen);
    if (unseen > kept) this.gaps.emit({ topic, lost: unseen - kept });
    return Math.min(unseen, kept);
  }

  #join<Item>(channel: Channel<Item>, listener: Listener<[Item]>): Unwatch {
    const remove = channel.listeners.add(listener);
    if (channel.listeners.size === 1) this.#change();
    if (channel.latest !== undefined) tell(listener, channel.latest);
    return () => {
      remove();
      if (!channel.watched) this.#change();
    };
  }

  // Watchers added together cost one snapshot.
  #change(): void {
    this.#changed = true;
    queueMicrotask(() => this.flush());
  }

  #watchedTopics(): Topic[] {
    return Object.values(this.#topics).flatMap(({ topic, watched }) => (watched ? [topic] : []));
  }

  #channel(topic: Topic, variable: string): Numbered | undefined {
    if (topic === Topic.VARIABLES) return this.#variables.get(variable);
    return Object.values(this.#topics).find((channel) => channel.topic === topic);
  }
}
