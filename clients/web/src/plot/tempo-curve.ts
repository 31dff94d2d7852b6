import type { TraceRecord } from "@colla/client";

// Points kept of a run. More show finer detail than a panel has pixels for.
const MOST_POINTS = 1000;

export interface TempoPoint {
  t: number;
  /** Of the event. */
  index: number;
  tempo: number;
  confidence: number;
}

/** The tempo and the confidence at each event of the present run, in bounded memory. */
export class TempoCurve {
  points: TempoPoint[] = [];

  clear(): void {
    this.points = [];
  }

  /** Says whether the curve changed. */
  take({ t, body }: TraceRecord): boolean {
    if (body.case !== "event" && body.case !== "transport") return false;
    // Time begins again with each run.
    if (t < (this.points.at(-1)?.t ?? 0)) this.clear();
    if (body.case === "transport") return true;
    const { index, tempo, confidence } = body.value;
    this.points.push({ t, index, tempo, confidence });
    if (this.points.length > MOST_POINTS) this.#thin(t);
    return true;
  }

  /** Leaves at most half of the points, evenly spread in time. */
  #thin(now: number): void {
    const slot = (point: TempoPoint | undefined): number =>
      Math.floor(((point?.t ?? -1) * MOST_POINTS) / (2 * now || 1));
    this.points = this.points.filter((point, index, all) => slot(point) !== slot(all[index - 1]));
  }
}
