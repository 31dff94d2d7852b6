import { TransportState, type Client } from "@colla/client";
import type { Timeline } from "../score/timeline";
import type { Session } from "../state/session.svelte";
import { placeBefore, type End } from "./places";
import { Guard, GUARD_TIME, TapTempo } from "./taps";

/** What the remote's buttons and keys do, and the passage that they work on. */
export class Rehearsal {
  /** The end of the passage that is being chosen. */
  choosing: End | undefined = $state();
  /** Whether "next cue" has just been pressed, and ignores another press. */
  guarded: boolean = $state(false);

  readonly #session: Session;
  readonly #client: Client;
  readonly #timeline: () => Timeline;
  readonly #cueGuard = new Guard();
  readonly #taps = new TapTempo();
  #chosen: { from: number; to: number } = $state({ from: 0, to: Infinity });

  constructor(session: Session, timeline: () => Timeline) {
    this.#session = session;
    this.#client = session.client;
    this.#timeline = timeline;
  }

  get repeating(): boolean {
    return this.#session.desk?.passage !== undefined;
  }

  /** In beats. A passage that repeats is the server's, whoever set it. */
  get passage(): { from: number; to: number } {
    const { length } = this.#timeline();
    const { from, to } = this.#session.desk?.passage ?? this.#chosen;
    // The score may have been loaded again, and be shorter.
    return { from: from < length ? from : 0, to: Math.min(to, length) };
  }

  choose(end: End, beat: number): void {
    this.choosing = undefined;
    const [from, to] = end === "from" ? [beat, this.passage.to] : [this.passage.from, beat];
    const { length } = this.#timeline();
    // The end that was just chosen wins.
    this.#chosen =
      from < to ? { from, to } : end === "from" ? { from, to: length } : { from: 0, to: to || length };
    if (this.repeating) this.#send(this.#client.repeatPassage(this.#chosen.from, this.#chosen.to));
  }

  start(how: "follow" | "play"): void {
    const { from } = this.passage;
    // Only a run from the top sends the opening actions.
    if (from === 0) this.#send(this.#client.transport(how === "play" ? "play" : "start"));
    else this.#send(this.#client.transport(how === "play" ? "playFrom" : "startFrom", from));
  }

  pause(): void {
    this.#send(
      this.#client.transport(this.#session.transport === TransportState.PAUSED ? "resume" : "pause"),
    );
  }

  stop(): void {
    this.#send(this.#client.silence());
  }

  /** `time` is the press's own, in milliseconds. */
  next(time: number): void {
    if (!this.#cueGuard.admits(time)) return;
    this.guarded = true;
    setTimeout(() => (this.guarded = false), GUARD_TIME);
    this.#send(this.#client.command("nextaction"));
  }

  back(): void {
    this.#send(this.#goOnFrom(placeBefore(this.#timeline(), this.#beat())));
  }

  repeat(): void {
    const { from, to } = this.passage;
    this.#chosen = { from, to };
    if (this.repeating) return this.#send(this.#client.endRepeat());
    const running = this.#session.transport !== TransportState.STOPPED;
    const outside = this.#beat() < from || this.#beat() >= to;
    this.#send(
      this.#client
        .repeatPassage(from, to)
        .then(() => (running && outside ? this.#goOnFrom(from) : undefined)),
    );
  }

  follower(): void {
    this.#send(this.#client.command("suivi", this.#session.desk?.followerOn === false ? "on" : "off"));
  }

  lock(): void {
    this.#send(this.#client.command("tempolock", this.#locked ? "off" : "on"));
  }

  tap(time: number): void {
    const pace = this.#taps.tap(time);
    if (pace === undefined) return;
    // People tap what a conductor beats, which in six-eight is a beat and a half.
    const tempo = Math.round(pace * (this.#timeline().barAt(this.#beat())?.bar.unit || 1));
    this.#send(this.#client.command(this.#locked ? "tempolock" : "tempo", tempo));
  }

  get #locked(): boolean {
    return this.#session.desk?.lockedTempo !== undefined;
  }

  #beat(): number {
    return this.#client.position()?.beat ?? 0;
  }

  #goOnFrom(beat: number): Promise<void> {
    const playing = this.#session.transport === TransportState.PLAYING;
    return this.#client.transport(playing ? "playFrom" : "startFrom", beat);
  }

  #send(request: Promise<unknown>): void {
    void this.#session.attempt(request);
  }
}
