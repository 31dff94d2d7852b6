// Milliseconds after a press in which another is taken for a bounce or a double tap. Longer is safer;
// shorter allows cues in quicker succession.
export const GUARD_TIME = 500;
// Milliseconds between taps: outside these, 20 to 400 beats a minute, a tap is a bounce or a new count.
const SHORTEST_TAP = 150;
const LONGEST_TAP = 3000;
// Taps averaged. More are steadier; fewer follow a change sooner.
const TAPS_KEPT = 6;
const FEWEST_TAPS = 3;

/** Lets one press of a burst through. Times are the events' own, so a page that stalls changes nothing. */
export class Guard {
  #last = -Infinity;

  admits(time: number): boolean {
    if (time - this.#last < GUARD_TIME) return false;
    this.#last = time;
    return true;
  }
}

export class TapTempo {
  #times: number[] = [];

  /** Takes a tap at a time in milliseconds. Gives taps a minute, once there are enough of them. */
  tap(time: number): number | undefined {
    const gap = time - (this.#times.at(-1) ?? -Infinity);
    if (gap < SHORTEST_TAP) return undefined;
    this.#times = gap > LONGEST_TAP ? [time] : [...this.#times, time].slice(-TAPS_KEPT);
    const [first = time] = this.#times;
    return this.#times.length < FEWEST_TAPS
      ? undefined
      : (60_000 * (this.#times.length - 1)) / (time - first);
  }
}
