import type { Line, LineKind } from "../text/records";

// Lines kept of each kind, so that a flood of cues cannot push an error out. More cost memory and search time.
export const LINES_KEPT = 1000;

export interface NumberedLine extends Line {
  id: number;
}

/** The latest lines of the trace, in bounded memory. */
export class TraceLog {
  readonly #byKind = new Map<LineKind, NumberedLine[]>();
  #count = 0;

  /** The id of the next line. */
  get nextId(): number {
    return this.#count;
  }

  add(line: Line): void {
    const lines = this.#byKind.get(line.kind) ?? [];
    this.#byKind.set(line.kind, lines);
    lines.push({ ...line, id: this.#count++ });
    if (lines.length > LINES_KEPT) lines.shift();
  }

  clear(): void {
    this.#byKind.clear();
  }

  /** The last `count` lines of these kinds that hold every word of `search`, oldest first. */
  select(kinds: readonly LineKind[], search: string, count: number): NumberedLine[] {
    const words = search.toLowerCase().split(/\s+/).filter(Boolean);
    const matches = ({ head, text }: Line): boolean =>
      words.every((word) => head.toLowerCase().includes(word) || text.toLowerCase().includes(word));
    return kinds
      .flatMap((kind) => this.#byKind.get(kind)?.filter(matches).slice(-count) ?? [])
      .sort((a, b) => a.id - b.id)
      .slice(-count);
  }
}
