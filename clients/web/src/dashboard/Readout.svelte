<!-- What must be legible from across the desk: state, place, tempo and the next cue. -->
<script lang="ts">
  import { TransportState } from "@colla/client";
  import { onMount } from "svelte";
  import type { Timeline } from "../score/timeline";
  import { everyFrame } from "../state/pace";
  import { Session } from "../state/session.svelte";
  import { rounded } from "../text/format";
  import { runState } from "../text/states";

  /** `slim` is one line, for the workspaces in which the run is not the main thing. */
  const { timeline, slim }: { timeline: Timeline; slim: boolean } = $props();
  const session = Session.current();

  let beat = $state(0);
  onMount(() => everyFrame((now) => (beat = session.client.position(now)?.beat ?? 0)));

  const index = $derived(session.position?.event);
  const event = $derived(timeline.event(index));
  const [label, nextLabel] = $derived(timeline.labelsAround(event?.beat ?? beat));
  const place = $derived(timeline.barAt(beat));
  const cue = $derived(timeline.nextCue(beat, index));
  const written = $derived((event ?? timeline.event(0))?.tempo);

  // With nothing to follow, as in an installation, the listener's state would only alarm.
  const runsAlone = $derived(
    session.online && session.transport === TransportState.FOLLOWING && timeline.score.events.length === 0,
  );
  const { tone, text, remark } = $derived(
    runsAlone
      ? { tone: "good", text: "Running", remark: "with no events to follow" }
      : runState(session.status, session.online),
  );

  const countdown = (beats: number): string => (beats < 0.05 ? "due" : `in ${beats.toFixed(1)} beats`);
</script>

<section class="card" class:slim aria-label="Now">
  <div class="state" style:--tone="var(--{tone})">
    <span class="caption">State</span>
    <output aria-label="State">{text}</output>
    <small>{remark}</small>
  </div>
  <div class="label">
    <span class="caption">Label</span>
    <output aria-label="Label">{label?.name ?? "–"}</output>
    <small>{nextLabel ? `then ${nextLabel.name}` : ""}</small>
  </div>
  <div class="beat">
    <span class="caption">{place ? "Bar" : "Beat"}</span>
    {#if place}
      <output aria-label="Bar" aria-live="off"
        >{place.bar.name}<span class="count">{` · ${place.count}`}</span></output
      >
    {:else}
      <output aria-label="Beat" aria-live="off">{beat.toFixed(1)}</output>
    {/if}
    <small
      >{event
        ? `event ${index}`
        : `of ${timeline.score.bars.at(-1)?.name ?? rounded(timeline.length)}`}</small
    >
  </div>
  <div class="tempo">
    <span class="caption">Tempo</span>
    <output aria-label="Tempo" aria-live="off">{session.position?.tempo.toFixed(0) ?? "–"}</output>
    <small>{written ? `${rounded(written)} written` : ""}</small>
  </div>
  <div class="cue">
    <span class="caption">Next cue</span>
    <output aria-label="Next cue" aria-live="off">{cue?.name ?? "–"}</output>
    <small>{cue ? countdown(cue.beat - beat) : ""}</small>
  </div>
</section>

<style>
  section {
    display: grid;
    grid-template-columns: 1.3fr 1.4fr 1fr 0.8fr 1.4fr;
    gap: 1px;
    overflow: hidden;
    background: var(--line);
  }
  div {
    display: grid;
    min-width: 0;
    padding: 0.7rem clamp(0.75rem, 1.3vw, 1.25rem);
    background: var(--panel);
  }
  output,
  small {
    overflow: hidden;
    text-overflow: ellipsis;
    white-space: nowrap;
  }
  output {
    font-size: clamp(1.5rem, 2.9vw, 2.75rem);
    font-weight: 600;
    letter-spacing: -0.02em;
    line-height: 1.25;
  }
  small {
    min-height: 1.45em;
    color: var(--muted);
    font-size: inherit;
  }
  .state :is(output, small) {
    color: var(--tone);
  }
  .beat output {
    color: var(--now);
  }
  .cue output {
    color: var(--cue);
  }
  .count {
    font-weight: 400;
    opacity: 0.7;
  }
  .slim {
    grid-template-columns: 1.2fr 1.2fr 1fr;
  }
  .slim div {
    grid-column: auto;
    align-content: center;
    min-height: calc(2.75rem - 2px);
    padding: 0 0.875rem;
  }
  .slim output {
    font-size: 1.125rem;
  }
  .slim :is(small, .caption, .tempo, .cue) {
    display: none;
  }
  @media (width < 44rem) {
    section {
      grid-template-columns: repeat(14, 1fr);
    }
    div {
      grid-column: span 4;
    }
    .cue {
      grid-column: span 6;
    }
    .state,
    .label {
      grid-column: span 7;
    }
    small {
      font-size: 0.75rem;
    }
  }
</style>
