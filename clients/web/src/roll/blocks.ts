import type { Action } from "@colla/client";
import { countWhile } from "../score/search";
import { nameOf, SAME_BEAT, type Timeline } from "../score/timeline";

// Rows under the notes. More show more at once, and leave the notes less room.
const MOST_ROWS = 4;
// Beats drawn of an action whose end is not written, such as a loop that nothing aborts.
const OPEN_LENGTH = 3;
// Beats drawn of one that takes no time.
const SHORTEST = 0.5;

const OPEN_ENDED = new Set(["loop", "whenever"]);

/** A group, loop, curve or the like, as a bar under its event. */
export interface Block {
  kind: string;
  name: string;
  beat: number;
  end: number;
  /** It may go on past `end`. */
  open: boolean;
  row: number;
  /** The beats of the actions inside. */
  ticks: number[];
  /** Of the curves in it: a beat, and a height from 0 to 1. */
  lines: [number, number][][];
  /** The furthest end of this block and of all before it. */
  reach: number;
}

/** The score's compound actions, packed into rows. */
export class Blocks {
  readonly rows: number;
  readonly #blocks: Block[] = [];

  constructor({ score }: Timeline) {
    // An opening whenever belongs to the whole piece, and would only take a row from the rest.
    const opening = score.opening.filter(({ kind }) => kind !== "whenever");
    const aborts = new Map<string, number[]>();
    for (const { beat, actions } of [{ beat: 0, actions: opening }, ...score.events]) {
      for (const [action, start] of dated(actions, beat, beat)) {
        if (action.kind === "abort" && !aborts.get(action.name)?.push(start))
          aborts.set(action.name, [start]);
        if (action.children.length > 0 || action.kind === "curve") this.#add(action, beat, start);
      }
    }
    this.#blocks.sort((a, b) => a.beat - b.beat);
    for (const beats of aborts.values()) beats.sort((a, b) => a - b);

    const ends: number[] = [];
    let reach = 0;
    for (const block of this.#blocks) {
      const beats = aborts.get(block.name) ?? [];
      const abort = beats[countWhile(beats, (beat) => beat <= block.beat)];
      if (abort !== undefined && block.open) [block.end, block.open] = [abort, false];
      const free = ends.findIndex((end) => end <= block.beat + SAME_BEAT);
      // With every row taken, it covers the block that ends first.
      block.row = free >= 0 ? free : ends.length < MOST_ROWS ? ends.length : ends.indexOf(Math.min(...ends));
      ends[block.row] = block.end;
      block.reach = reach = Math.max(reach, block.end);
    }
    this.rows = ends.length;
  }

  between(from: number, to: number): Block[] {
    const first = countWhile(this.#blocks, ({ reach }) => reach < from);
    const end = countWhile(this.#blocks, ({ beat }) => beat <= to);
    return this.#blocks.slice(first, end).filter((block) => block.end >= from);
  }

  #add(root: Action, eventBeat: number, beat: number): void {
    const [kind, name, end] = [root.kind, nameOf(root), beat + SHORTEST];
    const block: Block = { kind, name, beat, end, open: false, row: 0, ticks: [], lines: [], reach: 0 };
    const visit = (action: Action, start: number): void => {
      const lines = linesOf(action, start);
      const isOpen = OPEN_ENDED.has(action.kind) || (action.kind === "curve" && lines.length === 0);
      const ends = lines.map((line) => line.at(-1)?.[0] ?? start);
      block.lines.push(...lines);
      block.end = Math.max(block.end, isOpen ? start + OPEN_LENGTH : start, ...ends);
      block.open ||= isOpen || (action !== root && action.offset === undefined);
      if (action !== root && action.children.length === 0) block.ticks.push(start);
      for (const [child, childStart] of dated(action.children, eventBeat, start)) visit(child, childStart);
    };
    visit(root, beat);
    this.#blocks.push(block);
  }
}

/** Each action with its beat. One whose delay is computed has the earliest that it can come. */
function dated(actions: Action[], eventBeat: number, earliest: number): [Action, number][] {
  let beat = earliest;
  return actions.map((action) => [
    action,
    (beat = action.offset === undefined ? beat : eventBeat + action.offset),
  ]);
}

/** A curve's breakpoints, scaled to its own range. Values that are computed lie along the bottom. */
function linesOf({ lines }: Action, start: number): Block["lines"] {
  return lines.map(({ beats, values }) => {
    const low = values.reduce((a, b) => Math.min(a, b), Infinity);
    const high = values.reduce((a, b) => Math.max(a, b), -Infinity);
    return beats.map((beat, index) => [
      start + beat,
      high > low ? ((values[index] ?? low) - low) / (high - low) : 0,
    ]);
  });
}
