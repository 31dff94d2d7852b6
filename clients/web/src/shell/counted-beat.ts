import type { Position } from "@colla/client";
import { SAME_BEAT } from "../score/timeline";

/** The beat to count from. While a note is held past its end, the count stays on it: the next bar has not begun. */
export function countedBeat(position: Position | undefined, beat: number): number {
  return position?.moving && beat >= (position.limit ?? Infinity) - SAME_BEAT ? beat - 3 * SAME_BEAT : beat;
}
