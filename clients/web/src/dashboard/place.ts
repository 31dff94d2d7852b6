// The text of the transport's "from" field.
import { SAME_BEAT, type Timeline } from "../score/timeline";

/** A label or a beat for the server, and where that is if the score has it. */
export interface Target {
  target: string | number;
  beat: number | undefined;
}

/** Undefined for the top. A label that looks like a number wins over the beat, which can be written "beat 12". */
export function targetOf(typed: string, timeline: Timeline): Target | undefined {
  const text = typed.trim();
  if (!text) return undefined;
  for (const label of [typed, text]) {
    const event = timeline.score.events.find(({ labels }) => labels.includes(label));
    if (event) return { target: label, beat: event.beat };
  }
  const bar = timeline.barNamed(/^bar\s+(.+)$/i.exec(text)?.[1] ?? "");
  if (bar) return { target: bar.beat, beat: bar.beat };
  const number = /^(?:beat\s*)?(\d+(?:[.,]\d*)?)$/i.exec(text)?.[1];
  if (number === undefined) return { target: text, beat: undefined };
  const target = Number(number.replace(",", "."));
  // A beat names the first event at or after it.
  return { target, beat: timeline.score.events.find(({ beat }) => beat >= target - SAME_BEAT)?.beat };
}

/** The plainest text that `targetOf` takes back to the event at a beat. */
export function placeName(beat: number, timeline: Timeline): string {
  const label = timeline.labelsAround(beat)[0];
  const candidates = [label?.name.split(" · ")[0] ?? "", `bar ${timeline.barAt(beat)?.bar.name}`];
  const leadsBack = (text: string): boolean =>
    Math.abs((targetOf(text, timeline)?.beat ?? NaN) - beat) < SAME_BEAT;
  return candidates.find(leadsBack) ?? `beat ${Math.floor(beat * 1000 + SAME_BEAT) / 1000}`;
}
