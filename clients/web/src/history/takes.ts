import type { Performance, Performance_Step as Step, PerformanceSummary } from "@colla/client";
import { countWhile } from "../score/search";
import { SAME_BEAT, type Timeline } from "../score/timeline";

/** The colours of theme.css for takes that are compared; there can be no more takes than these. */
export const TAKE_COLOURS = ["now", "focus", "good", "cue", "bad", "text"];
// Beats that stand for a bar in a score that marks none.
const STAND_IN_BAR = 4;

/** A performance that has been fetched. */
export interface Take {
  summary: PerformanceSummary;
  performance: Performance;
  /** Undefined if the score's text is lost. */
  timeline: Timeline | undefined;
  colour: string;
}

/** Where a take was at a time. Between two events it moves at the tempo, and waits for the second. */
export function placeAt(
  steps: readonly Step[],
  t: number,
  timeline?: Timeline,
): { beat: number; step?: Step } {
  const count = countWhile(steps, (step) => step.t <= t);
  const [step, next] = [steps[count - 1], steps[count]];
  if (!step) return { beat: next?.beat ?? 0 };
  const limit =
    next && next.beat >= step.beat ? next.beat : step.beat + (timeline?.event(step.index)?.duration ?? 0);
  return { beat: Math.min(limit, step.beat + ((t - step.t) * step.tempo) / 60), step };
}

/** When a take first came nearest to a beat. */
export function timeOf(steps: readonly Step[], beat: number): number {
  const [first] = steps;
  return first
    ? steps.reduce(
        (best, step) => (Math.abs(step.beat - beat) < Math.abs(best.beat - beat) ? step : best),
        first,
      ).t
    : 0;
}

/** A take's steps, cut wherever it went back, so that a tempo curve never runs from right to left. */
export function passes(steps: readonly Step[]): Step[][] {
  const cut: Step[][] = [];
  for (const step of steps.filter(({ tempo }) => Number.isFinite(tempo))) {
    const pass = cut.at(-1);
    if (pass && step.beat >= (pass.at(-1)?.beat ?? 0)) pass.push(step);
    else cut.push([step]);
  }
  return cut;
}

export interface MissedBar {
  name: string;
  beat: number;
  duration: number;
  /** For each take. */
  counts: number[];
  total: number;
}

/** The bars in which any take missed an event, in the order of the score. */
export function missesByBar(takes: readonly Pick<Take, "performance">[], timeline?: Timeline): MissedBar[] {
  const bars = new Map<number, MissedBar>();
  takes.forEach(({ performance }, index) => {
    for (const miss of performance.misses) {
      const span = barAround(miss.beat, timeline);
      const bar = bars.get(span.beat) ?? { ...span, counts: takes.map(() => 0), total: 0 };
      bar.counts[index] = (bar.counts[index] ?? 0) + miss.count;
      bar.total += miss.count;
      bars.set(span.beat, bar);
    }
  });
  return [...bars.values()].sort((a, b) => a.beat - b.beat);
}

function barAround(at: number, timeline?: Timeline): Pick<MissedBar, "name" | "beat" | "duration"> {
  const bar = timeline?.barAt(at)?.bar;
  if (bar) return { name: `Bar ${bar.name}`, beat: bar.beat, duration: bar.duration };
  const beat = Math.floor(at / STAND_IN_BAR + SAME_BEAT) * STAND_IN_BAR;
  return { name: `Beats ${beat} to ${beat + STAND_IN_BAR}`, beat, duration: STAND_IN_BAR };
}

/** Round values that enclose a range, about `count` steps apart. */
export function ticks(low: number, high: number, count: number): number[] {
  const rough = (high - low || 1) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(1, power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10));
  const first = Math.floor(low / step);
  return Array.from(
    { length: Math.max(1, Math.ceil(high / step) - first) + 1 },
    (_, index) => (first + index) * step,
  );
}
