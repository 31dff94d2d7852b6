// From the compiler's lines and columns to the editor's offsets.
import type { Diagnostic as Mark } from "@codemirror/lint";
import { diff } from "@codemirror/merge";
import type { Text } from "@codemirror/state";
import { Severity, type Diagnostic, type Place } from "@colla/client";
import { placeText } from "../text/format";

// Characters that a comparison looks through before it settles for a coarse answer.
const SCAN_LIMIT = 2000;

/** Columns count characters, and offsets UTF-16 units. A place outside the text is the nearest inside. */
export function rangeOf(text: Text, { line: number, column, length }: Place): { from: number; to: number } {
  const line = text.line(Math.min(text.lines, Math.max(1, number)));
  const characters = [...line.text];
  const offset = (count: number): number => line.from + characters.slice(0, count).join("").length;
  const start = Math.max(0, column - 1);
  return { from: offset(start), to: offset(start + length) };
}

/** Those in `file`. A fault inside a macro or an insert is marked where this file leads to it. */
export function marksOf(diagnostics: readonly Diagnostic[], file: string, text: Text): Mark[] {
  return diagnostics.flatMap(({ place, notes, severity, text: message }): Mark[] => {
    const here = [place, ...notes.map((note) => note.place)].find((each) => each?.file === file);
    if (!here) return [];
    return [
      {
        ...rangeOf(text, here),
        severity: severity === Severity.WARNING ? "warning" : "error",
        message: here === place ? message : `${placeText(place)}: ${message}`,
      },
    ];
  });
}

/** Gives the offset in `edited` of each line of `loaded`, so that the present event stays marked during edits. */
export function lineFinder(loaded: string, edited: string): (line: number) => number | undefined {
  const starts = [0, ...[...loaded.matchAll(/\n/g)].map(({ index }) => index + 1)];
  const changes = diff(loaded, edited, { scanLimit: SCAN_LIMIT });
  return (line) => {
    const start = starts[line - 1];
    if (start === undefined) return undefined;
    const end = (starts[line] ?? loaded.length + 1) - 1;
    const before = changes.filter(({ fromA }) => fromA <= start).at(-1);
    if (!before) return start;
    // The whole line may have gone.
    return before.toA >= end ? undefined : before.toB + Math.max(0, start - before.toA);
  };
}
