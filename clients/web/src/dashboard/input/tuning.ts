// The listener's settings for the player's pitch. The server tells of them only in its trace.
import { toPlain, type TraceRecord } from "@colla/client";

/** What is absent is not known. */
export interface Tuning {
  /** Hz. */
  a4?: number;
  locked?: boolean;
  /** Semitones by which the player sounds above the score. */
  transposition?: number;
}

/** Of a server that has been told nothing. */
export const DEFAULT_TUNING: Tuning = { a4: 440, locked: false, transposition: 0 };

// The listener's own ranges. A value outside them is in the trace too, and changes nothing.
export const LOWEST_A4 = 220;
export const HIGHEST_A4 = 880;
const WIDEST_TRANSPOSITION = 24;

const INSTRUMENTS = new Map([
  [0, "as written"],
  [-2, "B flat clarinet, trumpet"],
  [-3, "A clarinet"],
  [-5, "G alto flute"],
  [-7, "F horn, cor anglais"],
  [-9, "E flat alto saxophone"],
  [-12, "octave lower: guitar, bass"],
  [-14, "B flat tenor saxophone"],
  [-21, "E flat baritone saxophone"],
  [2, "D trumpet"],
  [3, "E flat clarinet"],
  [12, "octave higher: piccolo"],
]);

/** What this record sets; undefined for most. */
export function tuningSetBy({ body }: TraceRecord): Tuning | undefined {
  if (body.case !== "listenerSetting") return undefined;
  const { name, args } = body.value;
  const value = Number(toPlain(args[0]));
  if (name === "tune" && value >= LOWEST_A4 && value <= HIGHEST_A4) return { a4: value };
  if (name === "tunelock") return { locked: value !== 0 };
  if (name === "transposition" && Math.abs(value) <= WIDEST_TRANSPOSITION) return { transposition: value };
  return undefined;
}

export const signed = (semitones: number): string =>
  `${semitones > 0 ? "+" : semitones < 0 ? "−" : ""}${Math.abs(semitones)}`;

/** The usual instruments, then every other semitone, and `current` if it lies between two. */
export function transpositions(current: number | undefined): { semitones: number; text: string }[] {
  const whole = Array.from({ length: 2 * WIDEST_TRANSPOSITION + 1 }, (_, i) => i - WIDEST_TRANSPOSITION);
  return [...new Set([...INSTRUMENTS.keys(), ...whole, current ?? 0])].map((semitones) => ({
    semitones,
    text: [signed(semitones), INSTRUMENTS.get(semitones)].filter(Boolean).join(", "),
  }));
}

/** `found` is the player's A4 in Hz, if the listener has found it. */
export function tuningLine({ a4, locked, transposition }: Tuning, found: number | undefined): string {
  const line = locked
    ? `The tuning is locked${a4 === undefined ? "" : ` at A = ${a4}`}`
    : found
      ? `The player is at A = ${found}`
      : "The player's A is not known yet";
  return transposition ? `${line}; transposition ${signed(transposition)}` : line;
}
