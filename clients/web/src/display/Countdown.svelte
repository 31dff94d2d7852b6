<!-- The time to the next cue, at the present tempo. -->
<script lang="ts">
  import { TransportState } from "@colla/client";
  import { SAME_BEAT, type Timeline } from "../score/timeline";
  import { Session } from "../state/session.svelte";
  import { transportNames } from "../text/states";
  import { countdownText, ringSpan } from "./time-left";

  // Seconds before a cue from which the count stands out.
  const SOON = 3;

  const { timeline, beat }: { timeline: Timeline; beat: number } = $props();
  const session = Session.current();

  const cue = $derived(timeline.nextCue(beat, session.position?.event));
  const span = $derived(cue ? ringSpan(timeline.cues, cue) : 1);
  const beats = $derived(cue ? Math.max(0, cue.beat - beat) : 0);
  const seconds = $derived((60 * beats) / (session.position?.tempo || timeline.event(0)?.tempo || 60));
  const text = $derived(cue ? countdownText(seconds) : "–");
  const resting = $derived([TransportState.STOPPED, TransportState.PAUSED].includes(session.transport));
  const remark = $derived.by(() => {
    if (resting) return transportNames[session.transport];
    if (!cue) return "";
    const waiting = !session.position?.moving || beat >= (session.position.limit ?? Infinity);
    const whole = Math.ceil(beats - SAME_BEAT);
    return waiting ? "Waiting for the musician" : `in ${whole} ${whole === 1 ? "beat" : "beats"}`;
  });
</script>

<section class:resting class:soon={cue && !resting && seconds <= SOON}>
  <div class="dial">
    <svg viewBox="0 0 100 100" aria-hidden="true">
      <circle cx="50" cy="50" r="47" />
      <circle
        class="left"
        cx="50"
        cy="50"
        r="47"
        pathLength="1"
        stroke-dasharray="{Math.min(1, beats / span).toFixed(3)} 1"
      />
    </svg>
    <output aria-label="Countdown" aria-live="off" class:long={text.length > 3}>{text}</output>
  </div>
  <output class="cue clip" aria-label="Next cue">{cue?.name ?? "No more cues"}</output>
  <p>{remark}</p>
</section>

<style>
  section {
    --tone: var(--cue);
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    place-content: center;
    justify-items: center;
    padding-inline: 4cqmin;
  }
  .soon {
    --tone: var(--now);
  }
  .dial {
    --side: min(66cqh, 84cqw);
    display: grid;
    place-items: center;
    width: var(--side);
    height: var(--side);
    margin-bottom: 3cqmin;
    font-size: var(--side);
    line-height: 1;
  }
  .resting .dial {
    opacity: 0.55;
  }
  .dial > * {
    grid-area: 1 / 1;
  }
  svg {
    width: 100%;
    rotate: -90deg;
  }
  circle {
    fill: none;
    stroke: var(--line);
    stroke-width: 3;
  }
  .left {
    stroke: var(--tone);
  }
  .dial output {
    font-size: 0.42em;
    font-weight: 600;
    letter-spacing: -0.04em;
  }
  .dial .long {
    font-size: 0.26em;
  }
  .cue {
    max-width: 100%;
    color: var(--tone);
    font-size: 9cqmin;
    font-weight: 600;
    line-height: 1.25;
  }
  p {
    height: 1.45em;
    color: var(--muted);
    font-size: 4.5cqmin;
  }
</style>
