import {
  TransportState,
  type Desk,
  type Gap,
  type Meters,
  type Plot,
  type Scenario,
  type TraceRecord,
} from "@colla/client";
import { TempoCurve } from "../plot/tempo-curve";
import { fragileSpots, type FragileSpot } from "../score/fragile";
import type { Timeline } from "../score/timeline";
import { MissedEvents } from "../state/missed";
import { paced } from "../state/pace";
import type { Session } from "../state/session.svelte";
import { TraceLog, type NumberedLine } from "../state/trace-log";
import { counted } from "../text/format";
import { lineOf, type LineKind } from "../text/records";
import { CLIP_LEVEL } from "./input/sound-check";
import { sameTuning } from "./input/tuning";

// A new title pushes the oldest plot out.
const MOST_PLOTS = 6;
// Milliseconds for which a clipped sample is shown.
const CLIP_HOLD = 1500;

/** What the dashboard has seen of the run, in bounded memory. A flood of records costs one repaint. */
export class Monitor {
  readonly missed = new MissedEvents();
  errors: number = $state(0);
  plots: Plot[] = $state.raw([]);
  meters: Meters | undefined = $state.raw();
  clipping: boolean = $state(false);
  /** The player's A4 in whole Hz, as last found. It outlasts the run, so that it can be kept afterwards. */
  foundA4: number | undefined = $state();
  scenarios: Scenario[] = $state.raw([]);
  fragile: FragileSpot[] = $state.raw([]);

  readonly #log = new TraceLog();
  readonly #tempo = new TempoCurve();
  #logVersion = $state(0);
  #tempoVersion = $state(0);
  #firstOfScore = 0;
  #errors = 0;
  #plots: Plot[] = [];
  #lastClip = -Infinity;
  #desk: Desk | undefined;
  #analysed: Timeline | undefined;

  readonly #repaintTempo = paced(() => this.#tempoVersion++);
  readonly #repaint = paced(() => {
    this.#logVersion++;
    this.errors = this.#errors;
    this.plots = this.#plots;
  });

  constructor(session: Session) {
    const { client } = session;
    $effect(() => client.watch("trace", (record) => this.#take(record)));
    $effect(() => client.onGap((gap) => this.#noteGap(gap)));
    $effect(() => client.watch("meters", (meters) => this.#measure(meters)));
    $effect(() => client.watch("desk", (desk) => this.#followTuning(desk)));
    $effect(() => client.watch("scenarios", ({ scenarios }) => (this.scenarios = scenarios)));
    $effect(() => client.watch("score", () => this.#forgetRun()));
    $effect(() => this.#analyse(session));
  }

  /** As TraceLog.select, and reactive. */
  lines(kinds: readonly LineKind[], search: string, count: number): NumberedLine[] {
    void this.#logVersion;
    return this.#log.select(kinds, search, count);
  }

  /** The same, but none from before the loaded score. */
  linesOfScore(kinds: readonly LineKind[], count: number): NumberedLine[] {
    return this.lines(kinds, "", count).filter(({ id }) => id >= this.#firstOfScore);
  }

  get tempo(): TempoCurve["points"] {
    void this.#tempoVersion;
    return [...this.#tempo.points];
  }

  clearTrace(): void {
    this.#log.clear();
    this.#errors = 0;
    this.#repaint();
  }

  clearPlots(): void {
    this.plots = this.#plots = [];
  }

  #take(record: TraceRecord): void {
    this.missed.take(record);
    if (this.#tempo.take(record)) this.#repaintTempo();
    if (record.body.case === "plot") this.#keepPlot(record.body.value);
    const line = lineOf(record);
    if (!line) return;
    if (line.kind === "error") this.#errors++;
    this.#log.add(line);
    this.#repaint();
  }

  // A change of these settings makes the listener forget what it found.
  #followTuning(desk: Desk): void {
    if (this.#desk && !sameTuning(this.#desk, desk)) this.foundA4 = undefined;
    this.#desk = desk;
  }

  #keepPlot(plot: Plot): void {
    this.#plots = this.#plots.some(({ title }) => title === plot.title)
      ? this.#plots.map((old) => (old.title === plot.title ? plot : old))
      : [plot, ...this.#plots].slice(0, MOST_PLOTS);
  }

  #noteGap({ topic, lost }: Gap): void {
    if (topic !== "trace") return;
    if (lost === undefined) this.foundA4 = undefined;
    const text =
      lost === undefined ? "the server was restarted" : `${counted(lost, "record")} did not reach this page`;
    this.#log.add({ kind: "warning", head: "gap", text });
    this.#repaint();
  }

  #measure(meters: Meters): void {
    this.meters = meters;
    // Until the listener has found the player, it is only a guess.
    if (meters.confidence > 0) this.foundA4 = Math.round(meters.tuning);
    if (meters.peak >= CLIP_LEVEL) this.#lastClip = performance.now();
    this.clipping = performance.now() - this.#lastClip < CLIP_HOLD;
  }

  #forgetRun(): void {
    this.missed.clear();
    this.#tempo.clear();
    this.fragile = [];
    this.#firstOfScore = this.#log.nextId;
    this.#repaint();
    this.#repaintTempo();
  }

  #analyse(session: Session): void {
    const { timeline } = session;
    if (!timeline || timeline === this.#analysed || session.refusal("analyzeScore")) return;
    // A client's requests are served in order, and in a concert Stop must not wait behind this one.
    if (session.locked && session.transport !== TransportState.STOPPED) return;
    this.#analysed = timeline;
    session.client.analyzeScore().then(
      (analysis) => {
        if (this.#analysed === timeline) this.fragile = fragileSpots(analysis, timeline);
      },
      // The files have gone or are half edited, or the link was lost. It is tried again after a reconnection.
      () => (this.#analysed = undefined),
    );
  }
}
