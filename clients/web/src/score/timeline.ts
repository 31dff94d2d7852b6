import type { Action, Bar, Score, ScoreEvent } from "@colla/client";
import { countWhile } from "./search";

// Semitones that the roll spans at least, so that a narrow melody does not get giant notes.
const NARROWEST_RANGE = 18;
// Beats. Sums of written durations differ from the position by rounding.
export const SAME_BEAT = 1e-6;

// Kinds of action that nobody in the hall waits for.
const HOUSEKEEPING = new Set(["assignment", "abort", "other"]);

export interface Mark {
  beat: number;
  name: string;
}

/** A beat as a conductor counts it. */
export interface BarPlace {
  bar: Bar;
  /** In Score.bars. */
  index: number;
  /** From 1 to `counts`. A pickup counts up to the end of a full bar. */
  count: number;
  counts: number;
  /** How much of the count has passed, 0 to 1. */
  phase: number;
}

export function marksBetween<Item extends { beat: number }>(
  marks: readonly Item[],
  from: number,
  to: number,
): Item[] {
  return marks.slice(
    countWhile(marks, ({ beat }) => beat < from),
    countWhile(marks, ({ beat }) => beat <= to),
  );
}

/** A score laid out along its beats. Each question costs a binary search, however long the piece. */
export class Timeline {
  /** In beats. */
  readonly length: number;
  /** The MIDI notes at the roll's edges. */
  readonly lowest: number;
  readonly highest: number;
  /** One for each labelled event, but for labels such as `bar12`, which the bars stand for. */
  readonly labels: Mark[] = [];
  /** The actions written directly under an event. */
  readonly cues: Mark[] = [];
  /** The actions inside those, and housekeeping. */
  readonly innerCues: Mark[] = [];

  constructor(readonly score: Score) {
    let [low, high] = [Infinity, -Infinity];
    for (const event of score.events) {
      for (const { cents } of event.groups.flatMap((group) => group.pitches)) {
        low = Math.min(low, cents / 100);
        high = Math.max(high, cents / 100);
      }
      const names = event.labels.filter((label) => !this.#onlyNamesBar(label, event.beat));
      if (names.length > 0) this.labels.push({ beat: event.beat, name: names.join(" · ") });
      this.#addCues(this.cues, event.actions, event.beat, event.beat);
    }
    for (const marks of [this.cues, this.innerCues]) marks.sort((a, b) => a.beat - b.beat);

    if (low > high) low = high = 66;
    const margin = Math.max(1, (NARROWEST_RANGE - (high - low)) / 2);
    this.lowest = Math.max(0, Math.floor(low - margin));
    this.highest = Math.min(140, Math.ceil(high + margin));
    const last = score.events.at(-1);
    this.length = last ? last.beat + last.duration : 0;
  }

  /** The indices of the events that touch a span of beats: the first, and one past the last. */
  eventsBetween(from: number, to: number): [number, number] {
    const { events } = this.score;
    return [
      countWhile(events, ({ beat, duration }) => beat + duration < from),
      countWhile(events, ({ beat }) => beat <= to),
    ];
  }

  event(index: number | undefined): ScoreEvent | undefined {
    return index === undefined ? undefined : this.score.events[index];
  }

  /** The event that sounds at a beat, and the first of those that share its own. */
  eventAt(beat: number): ScoreEvent | undefined {
    const { events } = this.score;
    const start = events[countWhile(events, (event) => event.beat <= beat + SAME_BEAT) - 1]?.beat ?? 0;
    return events[countWhile(events, (event) => event.beat < start - SAME_BEAT)];
  }

  /** Undefined when the score marks no bars. Outside them it is the nearest place inside. */
  barAt(beat: number): BarPlace | undefined {
    const { bars } = this.score;
    const index = Math.max(0, countWhile(bars, (bar) => bar.beat <= beat + SAME_BEAT) - 1);
    const bar = bars[index];
    if (!bar) return undefined;
    const unit = bar.unit > 0 ? bar.unit : 1;
    const next = bars[index + 1];
    const isPickup = index === 0 && next?.unit === bar.unit && bar.duration < next.duration;
    const length = isPickup ? next.duration : bar.duration;
    const counts = Math.max(1, Math.ceil(length / unit - SAME_BEAT));
    const passed = (length - bar.duration + Math.max(0, beat - bar.beat)) / unit;
    const whole = Math.min(counts - 1, Math.floor(passed + SAME_BEAT));
    return { bar, index, count: whole + 1, counts, phase: Math.min(1, Math.max(0, passed - whole)) };
  }

  /** The first bar that is printed with this number. */
  barNamed(name: string): Bar | undefined {
    return this.score.bars.find((bar) => bar.name === name);
  }

  /** The last label at or before a beat, and the one after it. */
  labelsAround(beat: number): [Mark | undefined, Mark | undefined] {
    const count = countWhile(this.labels, (label) => label.beat <= beat + SAME_BEAT);
    return [this.labels[count - 1], this.labels[count]];
  }

  /** The first cue still to come. Those on the beat of an event not yet `reached` are still waiting for it. */
  nextCue(beat: number, reached: number | undefined): Mark | undefined {
    const awaited = this.event(reached === undefined ? this.eventsBetween(beat, beat)[1] - 1 : reached + 1);
    const waiting = awaited !== undefined && Math.abs(awaited.beat - beat) < SAME_BEAT;
    const passed = beat + (waiting ? -SAME_BEAT : SAME_BEAT);
    return this.cues[countWhile(this.cues, (cue) => cue.beat < passed)];
  }

  #onlyNamesBar(label: string, beat: number): boolean {
    const bar = this.barAt(beat)?.bar;
    return bar !== undefined && label.replace(/_\d+$/, "") === `bar${bar.name}`;
  }

  #addCues(marks: Mark[], actions: Action[], eventBeat: number, earliest: number): void {
    let beat = earliest;
    for (const action of actions) {
      // An action whose delay is computed is drawn at the earliest that it can come.
      if (action.offset !== undefined) beat = eventBeat + action.offset;
      (HOUSEKEEPING.has(action.kind) ? this.innerCues : marks).push({ beat, name: nameOf(action) });
      this.#addCues(this.innerCues, action.children, eventBeat, beat);
    }
  }
}

/** An action with no name of its own goes by its first child's. */
export function nameOf({ name, kind, children }: Action): string {
  return name || (children[0] ? nameOf(children[0]) : kind);
}
