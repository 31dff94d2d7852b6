// What the roll's layers share.
import type { FragileSpot } from "../score/fragile";
import { marksBetween, type Mark, type Timeline } from "../score/timeline";
import { shortened } from "../text/format";
import type { Blocks } from "./blocks";
import type { Scale } from "./notes";

export const FONT = "Inter, system-ui, sans-serif";
// In CSS pixels, and in characters.
const WIDEST_NAME = 260;
const NARROWEST_NAME = 20;
const LONGEST_NAME = 32;

export interface Scene {
  timeline: Timeline;
  blocks: Blocks;
  /** The beat at the left edge. */
  from: number;
  pixelsPerBeat: number;
  playhead: number;
  current: number | undefined;
  missed: ReadonlySet<number>;
  fragile: readonly FragileSpot[];
  /** Where the next run begins. */
  start: number | undefined;
}

export interface View extends Scale {
  from: number;
  to: number;
  /** The lower edge of the notes. */
  floor: number;
  /** The upper edge of the actions. */
  lanes: number;
}

/** The marks in view, and those just left of it whose names may still reach in. */
export function visibleMarks(marks: Mark[], { pixelsPerBeat }: Scene, view: View): Mark[] {
  return marksBetween(marks, view.from - WIDEST_NAME / pixelsPerBeat, view.to);
}

/** The first item of each stretch of so many pixels. The stretches keep to the beats, so nothing flickers. */
export function spaced<Item extends { beat: number }>(items: Item[], pixels: number, scene: Scene): Item[] {
  const slot = (item: Item | undefined): number =>
    Math.floor(((item?.beat ?? NaN) * scene.pixelsPerBeat) / pixels);
  return items.filter((item, index) => slot(item) !== slot(items[index - 1]));
}

/** Writes as much of a name as fits. */
export function writeName(
  context: CanvasRenderingContext2D,
  name: string,
  x: number,
  y: number,
  room: number,
): void {
  if (room < NARROWEST_NAME && name.length > 2) return;
  let text = shortened(name, LONGEST_NAME);
  const { width } = context.measureText(text);
  if (width > room) {
    const length = Math.floor((text.length * room) / width) - 2;
    if (length < 3) return;
    text = shortened(text, length);
  }
  context.fillText(text, x, y);
}
