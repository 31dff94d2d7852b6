import type { Analysis } from "@colla/client";
import { counted } from "../text/format";
import { SAME_BEAT, type Timeline } from "./timeline";

// Seconds of margin under which an event is marked. More marks spots that ordinary rubato never reaches.
const FRAGILE_MARGIN = 0.25;
// ... and under which it is marked strongly.
const SEVERE_MARGIN = 0.1;

type Margin = NonNullable<Analysis["events"][number]["earlier"]>;

/** An event whose timing, or whose being missed, changes what the score sends. */
export interface FragileSpot {
  beat: number;
  severe: boolean;
  text: string;
}

/** By beat. The server analyses the files as they are now, so events that have moved since are left out. */
export function fragileSpots({ events }: Analysis, timeline: Timeline): FragileSpot[] {
  return events
    .flatMap(({ index, beat, earlier, later, lost }) => {
      if (!(Math.abs((timeline.event(index)?.beat ?? NaN) - beat) < SAME_BEAT)) return [];
      const findings = [...marginText(earlier, "early"), ...marginText(later, "late")];
      if (lost[0]) {
        const others = lost.length > 1 ? ` and ${counted(lost.length - 1, "other action")} are` : " is";
        findings.push(`If it is missed, “${lost[0].text}”${others} lost.`);
      }
      const severe = [earlier, later].some((margin) => margin && margin.seconds < SEVERE_MARGIN);
      return findings.length > 0 ? [{ beat, severe, text: `Event ${index}. ${findings.join(" ")}` }] : [];
    })
    .sort((a, b) => a.beat - b.beat);
}

function marginText(margin: Margin | undefined, side: string): string[] {
  if (!margin || margin.seconds >= FRAGILE_MARGIN) return [];
  const { seconds, first, second, dropped } = margin;
  const amount = seconds > 0 ? `over ${Math.round(seconds * 1000)} ms` : "at all";
  const outcome = dropped
    ? `“${dropped.text}” is dropped`
    : `“${second?.text}” comes before “${first?.text}”`;
  return [`If it is ${amount} ${side}, ${outcome}.`];
}
