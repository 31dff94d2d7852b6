// The listener's settings for the player's pitch, and the words for them.
import type { Desk } from "@colla/client";

// The listener's own ranges.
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

export const sameTuning = (a: Desk, b: Desk): boolean =>
  a.tuning === b.tuning && a.tuningLocked === b.tuningLocked && a.transposition === b.transposition;

export const signed = (semitones: number): string =>
  `${semitones > 0 ? "+" : semitones < 0 ? "−" : ""}${Math.abs(semitones)}`;

/** The usual instruments, then every other semitone, and `current` if it lies between two. */
export function transpositions(current: number): { semitones: number; text: string }[] {
  const whole = Array.from({ length: 2 * WIDEST_TRANSPOSITION + 1 }, (_, i) => i - WIDEST_TRANSPOSITION);
  return [...new Set([...INSTRUMENTS.keys(), ...whole, current])].map((semitones) => ({
    semitones,
    text: [signed(semitones), INSTRUMENTS.get(semitones)].filter(Boolean).join(", "),
  }));
}

/** `found` is the player's A4 in Hz, if the listener has found it. */
export function tuningLine(desk: Desk | undefined, found: number | undefined): string {
  const line = desk?.tuningLocked
    ? `The tuning is locked at A = ${desk.tuning}`
    : found
      ? `The player is at A = ${found}`
      : "The player's A is not known yet";
  return desk?.transposition ? `${line}; transposition ${signed(desk.transposition)}` : line;
}
