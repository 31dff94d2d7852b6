// Ties Verovio's drawing to the score's bars. All places across a system run from 0 to 1.
import { countWhile } from "../score/search";
import type { Timeline } from "../score/timeline";

const MEASURE_ID = "colla-measure-";

/** An entry of Verovio's time map. */
export interface Moment {
  /** Quarter notes from the start. */
  qstamp: number;
  measureOn?: string;
  on?: string[];
  restsOn?: string[];
}

export interface Measure {
  /** As in Bar.measure. A rest of several bars is one measure, and the next index is further on. */
  index: number;
  system: number;
  left: number;
  right: number;
  /** Where each onset is drawn, with its share of the measure's time. */
  onsets: { share: number; x: number }[];
}

export interface Cursor {
  measure: Measure;
  x: number;
}

/** Gives each measure an id that tells its index, and takes away ids that could pass for one. */
export function numbered(musicxml: string): string {
  let index = 0;
  const tags =
    /<!--[^]*?-->|<!\[CDATA\[[^]*?\]\]>|<(part|measure|note)((?:\s+[\w:-]+\s*=\s*(?:"[^"]*"|'[^']*'))*)\s*(\/?)>/g;
  return musicxml.replace(tags, (whole, tag?: string, attributes = "", slash = "") => {
    if (tag === "part") index = 0;
    if (tag !== "measure" && tag !== "note") return whole;
    const kept = (attributes as string).replace(
      /\s+([\w:-]+)\s*=\s*(?:"[^"]*"|'[^']*')/g,
      (attribute, name) => (name === "id" || name === "xml:id" ? "" : attribute),
    );
    return `<${tag}${kept}${tag === "measure" ? ` id="${MEASURE_ID}${index++}"` : ""}${slash}>`;
  });
}

/** For each note and rest, the share of its measure's time that passes before it. */
export function sharesOf(moments: Moment[]): Map<string, number> {
  const shares = new Map<string, number>();
  const starts = moments.filter(({ measureOn }) => measureOn).map(({ qstamp }) => qstamp);
  starts.push(moments.at(-1)?.qstamp ?? 0);
  let count = 0;
  for (const { qstamp, measureOn, on = [], restsOn = [] } of moments) {
    if (measureOn) count++;
    const [start = 0, end = 0] = [starts[count - 1], starts[count]];
    for (const id of [...on, ...restsOn]) shares.set(id, end > start ? (qstamp - start) / (end - start) : 0);
  }
  return shares;
}

/** Reads one system's drawing. The score's own words are escaped there, so they cannot pass for a tag. */
export function readSystem(
  svg: string,
  system: number,
  shares: Map<string, number>,
): { aspect: number; measures: Measure[] } {
  const [, width = 1, height = 1] = /class="definition-scale"[^>]*viewBox="0 0 (\d+) (\d+)"/.exec(svg) ?? [];
  const margin = Number(/class="page-margin" transform="translate\((\d+)/.exec(svg)?.[1] ?? 0);
  const across = (x: string | undefined): number => (Number(x ?? 0) + margin) / Number(width);

  const measures = svg
    .split(`<g id="${MEASURE_ID}`)
    .slice(1)
    .map((drawing): Measure => {
      const [, left, right] = /class="staff">\s*<path d="M(-?\d+) -?\d+ L(-?\d+)/.exec(drawing) ?? [];
      const leftmost = new Map<number, number>();
      const heads =
        /<g id="([^"]+)" class="(?:note|rest)"[^>]*>(?:\s*<g [^>]*>)?\s*<use [^>]*translate\((-?\d+)/g;
      for (const [, id = "", x] of drawing.matchAll(heads)) {
        const share = shares.get(id);
        if (share !== undefined) leftmost.set(share, Math.min(across(x), leftmost.get(share) ?? 1));
      }
      const onsets = [...leftmost].map(([share, x]) => ({ share, x })).sort((a, b) => a.share - b.share);
      return { index: parseInt(drawing), system, left: across(left), right: across(right), onsets };
    });
  return { aspect: Number(width) / Number(height), measures };
}

/** Where a beat is drawn. Between two onsets the cursor moves evenly. */
export function cursorAt(measures: Measure[], timeline: Timeline, beat: number): Cursor | undefined {
  const bar = timeline.barAt(beat)?.bar;
  const index = bar?.measure;
  if (!bar || index === undefined) return undefined;
  const count = countWhile(measures, (measure) => measure.index <= index);
  const measure = measures[count - 1];
  if (!measure) return undefined;

  const bars = (measures[count]?.index ?? index + 1) - measure.index;
  const inBar = Math.min(1, Math.max(0, (beat - bar.beat) / bar.duration || 0));
  const share = (index - measure.index + inBar) / bars;
  const passed = countWhile(measure.onsets, (onset) => onset.share <= share);
  const before = measure.onsets[passed - 1] ?? { share: 0, x: measure.left };
  const after = measure.onsets[passed] ?? { share: 1, x: measure.right };
  const way = (share - before.share) / (after.share - before.share) || 0;
  return { measure, x: before.x + way * (after.x - before.x) };
}
