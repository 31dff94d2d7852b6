import type { Position, ScoreEvent } from "@colla/client";
import { SAME_BEAT, type Timeline } from "../score/timeline";
import { rounded } from "../text/format";

// Beats into a bar within which "back" means the bar before, so that a second press goes further.
const JUST_BEGUN = 1;

/** Which end of a passage a place is. */
export type End = "from" | "to";

/** How a musician would name a beat. As the end of a passage, a bar line belongs to the bar before. */
export function placeName(timeline: Timeline, beat: number, end: End = "from"): string {
  if (end === "to" && beat >= timeline.length - SAME_BEAT) return "End";
  if (beat < SAME_BEAT) return "Top";
  const place = timeline.barAt(end === "to" ? beat - 2 * SAME_BEAT : beat);
  if (place && end === "to" && Math.abs(place.bar.beat + place.bar.duration - beat) < SAME_BEAT)
    return `End of bar ${place.bar.name}`;
  const [label] = timeline.labelsAround(beat);
  if (label && Math.abs(label.beat - beat) < SAME_BEAT) return label.name;
  if (!place) return `Beat ${rounded(beat)}`;
  const { bar, count, phase } = place;
  return beat < bar.beat + SAME_BEAT ? `Bar ${bar.name}` : `Bar ${bar.name}, beat ${rounded(count + phase)}`;
}

export interface Choice {
  name: string;
  beat: number;
}

/** The bars with a typed name, one for each time that a repeat passes it. Without bars, the typed beat. */
export function typedPlaces(timeline: Timeline, typed: string, end: End): Choice[] {
  const text = typed.trim().toLowerCase();
  const { bars } = timeline.score;
  if (bars.length === 0) {
    const beat = /^\d+([.,]\d*)?$/.test(text) ? Number(text.replace(",", ".")) : NaN;
    return beat <= timeline.length ? [{ name: `Beat ${beat}`, beat }] : [];
  }
  // A keypad has no letters, so 12 finds 12a and 12b too.
  const named = bars.filter(
    ({ name }) => name.toLowerCase() === text || (text && name.replace(/\D+$/, "") === text),
  );
  return named.map(({ name, beat, duration }) => {
    const passes = named.filter((bar) => bar.name === name);
    const pass = passes.length > 1 ? `, pass ${passes.findIndex((bar) => bar.beat === beat) + 1}` : "";
    return {
      name: `Bar ${name}${pass}`,
      beat: end === "to" ? Math.min(timeline.length, beat + duration) : beat,
    };
  });
}

/** Where "back" leads: to a bar line, or without bars to a label, or without those to an event. */
export function placeBefore(timeline: Timeline, beat: number): number {
  const { bars, events } = timeline.score;
  const marks = bars.length > 0 ? bars : timeline.labels.length > 0 ? timeline.labels : events;
  // A run starts at an event, so a mark counts only if its first event is behind us.
  const behind = timeline.eventAt(beat - JUST_BEGUN)?.beat ?? 0;
  return marks.reduce((found, mark) => (mark.beat <= behind + SAME_BEAT ? mark.beat : found), 0);
}

/** The event that `nextaction` would fire. */
export function nextCueEvent(timeline: Timeline, position: Position | undefined): ScoreEvent | undefined {
  const { events } = timeline.score;
  const first = position?.event === undefined ? 0 : position.event + 1;
  // With no event reached, the run waits at the position's beat.
  const from = position?.event === undefined ? (position?.beat ?? 0) - SAME_BEAT : 0;
  for (let index = first; index < events.length; index++) {
    const event = events[index];
    if (event && event.actions.length > 0 && event.beat >= from) return event;
  }
  return undefined;
}
