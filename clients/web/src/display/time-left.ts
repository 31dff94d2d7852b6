import { countWhile } from "../score/search";
import { SAME_BEAT, type Mark } from "../score/timeline";

/** Tenths in the last ten seconds, then seconds, then minutes. It rounds up, so that zero is the cue. */
export function countdownText(seconds: number): string {
  const tenths = Math.max(0, Math.ceil(seconds * 10 - 1e-6));
  if (tenths < 100) return (tenths / 10).toFixed(1);
  const whole = Math.ceil(tenths / 10);
  return whole < 60 ? String(whole) : `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}

/** The beats that a full ring stands for: those since the cue before. */
export function ringSpan(cues: readonly Mark[], cue: Mark): number {
  const before = cues[countWhile(cues, ({ beat }) => beat < cue.beat - SAME_BEAT) - 1]?.beat ?? 0;
  return cue.beat - before || 1;
}
