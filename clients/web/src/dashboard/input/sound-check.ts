// Judges an input from its meters. The figures follow the advice in docs/playing/listener.md.
import type { Meters } from "@colla/client";
import type { State } from "../../text/states";

/** A sample this large counts as clipped. */
export const CLIP_LEVEL = 0.99;
// All in decibels. Peaks are of full scale.
const BEST_PEAK = -12;
const HOTTEST_PEAK = -3;
const FAINTEST_PEAK = -30;
const NO_SIGNAL = -68;
// How far soft playing stands above the hall.
const GOOD_MARGIN = 15;
const LEAST_MARGIN = 6;
// Hz between the player's A and 440 that are worth keeping. Less is followed without help.
const NOTABLE_DETUNING = 3;

export interface Finding extends State {
  advice?: string;
}

/** The meters that were read during each step. */
export interface Readings {
  quiet: Meters[];
  loud: Meters[];
  soft: Meters[];
}

const decibels = (amplitude: number): number => 20 * Math.log10(Math.max(1e-6, amplitude));

/** The level that a share of the readings stay under. A cough or a breath between notes does not move it. */
function level(readings: Meters[], share: number): number {
  const levels = readings.map((meters) => meters.level).sort((a, b) => a - b);
  return decibels(levels[Math.floor(share * (levels.length - 1))] ?? 0);
}

/** A listener whose tuning is locked does not measure the instrument's. */
export function findings({ quiet, loud, soft }: Readings, tuningLocked = false): Finding[] {
  const peak = loud.reduce((most, meters) => Math.max(most, meters.peak), 0);
  if (decibels(peak) < NO_SIGNAL) {
    const advice = "Check the cable, the phantom power, the channel and the gain.";
    return [{ tone: "bad", text: "Nothing was heard.", advice }];
  }
  return [
    gainFinding(peak),
    marginFinding(level(soft, 0.75) - level(quiet, 0.5)),
    ...(tuningLocked ? [] : tuningFinding(a4In(soft))),
  ];
}

function gainFinding(peak: number): Finding {
  const text = `The loudest playing peaks at ${Math.round(decibels(peak))} dB.`;
  const change = Math.round(Math.abs(BEST_PEAK - decibels(peak)));
  if (peak >= CLIP_LEVEL)
    return {
      tone: "bad",
      text: "The loudest playing clips.",
      advice: `Lower the gain by ${change} dB or more.`,
    };
  if (decibels(peak) > HOTTEST_PEAK)
    return { tone: "warn", text, advice: `Lower the gain by about ${change} dB.` };
  if (decibels(peak) < FAINTEST_PEAK)
    return { tone: "warn", text, advice: `Raise the gain by about ${change} dB.` };
  return { tone: "good", text };
}

function marginFinding(margin: number): Finding {
  const text = `Soft playing is ${Math.max(0, Math.round(margin))} dB above the hall.`;
  if (margin >= GOOD_MARGIN) return { tone: "good", text };
  const advice = "Move the microphone closer, and away from loudspeakers and fans. More gain will not help.";
  return { tone: margin < LEAST_MARGIN ? "bad" : "warn", text, advice };
}

/** The instrument's A4 in whole Hz, as the listener had it at the end of these readings. */
export const a4In = (readings: Meters[]): number | undefined =>
  Math.round(readings.at(-1)?.tuning ?? 0) || undefined;

function tuningFinding(tuning: number | undefined): Finding[] {
  if (tuning === undefined) return [];
  const text = `The instrument's A is near ${tuning} Hz.`;
  if (Math.abs(tuning - 440) < NOTABLE_DETUNING) return [{ tone: "good", text }];
  const advice = `To hold it for a concert, press “Keep A = ${tuning}”.`;
  return [{ tone: "warn", text, advice }];
}
