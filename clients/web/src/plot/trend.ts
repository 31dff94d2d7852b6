import type { Series } from "./chart";

/** Seconds that a trend looks back. */
export const TREND_SPAN = 60;
// Seconds within which changes are merged. It bounds the memory, however fast a variable changes.
const GRAIN = 0.1;

interface Stretch {
  time: number;
  low: number;
  high: number;
  last: number;
}

/** A number's recent past. It holds each value until the next, and loses no spike. */
export class Trend {
  readonly #stretches: Stretch[] = [];

  add(time: number, value: number): void {
    const stretch = this.#stretches.at(-1);
    if (stretch && time - stretch.time < GRAIN) {
      stretch.low = Math.min(stretch.low, value);
      stretch.high = Math.max(stretch.high, value);
      stretch.last = value;
    } else {
      this.#stretches.push({ time, low: value, high: value, last: value });
    }
    this.#forget(time);
  }

  /** With x in seconds from `now`. */
  series(name: string, now: number): Series {
    this.#forget(now);
    const [x, y]: [number[], number[]] = [[], []];
    this.#stretches.forEach(({ time, low, high, last }, index) => {
      const values = time < now - TREND_SPAN ? [last] : last === low ? [high, low] : [low, high, last];
      x.push(
        ...values.map(() => Math.max(-TREND_SPAN, time - now)),
        (this.#stretches[index + 1]?.time ?? now) - now,
      );
      y.push(...values, last);
    });
    return { name, x, y };
  }

  /** One stretch from before the span stays, for the value with which it opens. */
  #forget(now: number): void {
    while ((this.#stretches[1]?.time ?? now) < now - TREND_SPAN) this.#stretches.shift();
  }
}
