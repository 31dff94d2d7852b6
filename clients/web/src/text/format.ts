import type { Diagnostic, Place } from "@colla/client";

const PITCH_CLASSES = ["C", "C♯", "D", "E♭", "E", "F", "F♯", "G", "A♭", "A", "B♭", "B"];
// Characters of a source line shown on each side of a fault. More gives context; fewer keeps it in view.
const EXCERPT_REACH = 60;

export const baseName = (path: string): string => path.slice(path.lastIndexOf("/") + 1);

/** Starts a message with a capital, unless its first word may be a name. */
export const sentence = (text: string): string =>
  text.replace(/^[a-z](?=[a-z]* )/, (first) => first.toUpperCase());

export const counted = (count: number, noun: string): string =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/** With at most two decimals. */
export const rounded = (value: number): string => String(Number(value.toFixed(2)));

export const shortened = (text: string, length: number): string =>
  text.length > length ? `${text.slice(0, length)}…` : text;

export function clockTime(seconds: number): string {
  const hundredths = Math.round(Math.max(0, seconds) * 100);
  return `${Math.floor(hundredths / 6000)}:${((hundredths % 6000) / 100).toFixed(2).padStart(5, "0")}`;
}

/** Whole minutes and seconds. */
export const minutes = (seconds: number): string => clockTime(Math.floor(seconds)).slice(0, -3);

/** MIDI note 60 is C4. */
export function pitchName(note: number): string {
  const octave = Math.floor(note / 12);
  return `${PITCH_CLASSES[note - octave * 12]}${octave - 1}`;
}

export function placeText(place: Place | undefined): string {
  if (!place) return "";
  return place.line === 0 ? place.file : `${place.file}:${place.line}:${place.column}`;
}

/** A diagnostic's source line, split around the fault. Columns count characters, not UTF-16 units. */
export function excerpt({ place, sourceLine }: Diagnostic): { before: string; fault: string; after: string } {
  const characters = [...sourceLine];
  const start = Math.max(0, (place?.column ?? 1) - 1);
  const end = start + Math.min(Math.max(1, place?.length ?? 1), 2 * EXCERPT_REACH);
  const from = Math.max(0, start - EXCERPT_REACH);
  return {
    before: (from > 0 ? "…" : "") + characters.slice(from, start).join(""),
    // A fault at the end of the line still needs something to point at.
    fault: characters.slice(start, end).join("") || " ",
    after: shortened(characters.slice(end).join(""), EXCERPT_REACH),
  };
}

/** A file's name without its folder and extension. */
export const stem = (path: string): string => baseName(path).replace(/(.)(\.asco\.txt|\.[^.]*)$/, "$1");

/** `name`, or the first of "name 2", "name 3" and so on that is not taken. */
export function unusedName(name: string, taken: readonly string[]): string {
  let candidate = name;
  for (let count = 2; taken.includes(candidate); count++) candidate = `${name} ${count}`;
  return candidate;
}
