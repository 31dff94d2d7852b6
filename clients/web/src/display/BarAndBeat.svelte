<script lang="ts">
  import { TransportState } from "@colla/client";
  import { SAME_BEAT, type Timeline } from "../score/timeline";
  import { Session } from "../state/session.svelte";
  import { transportNames } from "../text/states";

  // Beats of a bar that are shown as lamps. A longer bar shows the number alone.
  const MOST_LAMPS = 16;

  const { timeline, beat }: { timeline: Timeline; beat: number } = $props();
  const session = Session.current();

  const place = $derived(timeline.barAt(beat));
  const [label] = $derived(timeline.labelsAround(beat));
  const resting = $derived([TransportState.STOPPED, TransportState.PAUSED].includes(session.transport));
  const number = $derived(place?.bar.name ?? String(Math.floor(beat + SAME_BEAT)));
  const lamps = $derived(place && place.counts <= MOST_LAMPS ? place.counts : 0);
  // A lamp is brightest on its beat, and dims through it. In steps, so that not every frame is painted.
  const glow = $derived(place && !resting ? 1 - Math.round(place.phase * 12) / 24 : 1);
</script>

<section class:resting style:--digits={Math.max(2, number.length)} style:--lamps={Math.max(4, lamps)}>
  <header>
    <output class="clip" aria-label="Label">{label?.name ?? ""}</output>
    <span
      >{resting
        ? transportNames[session.transport]
        : `${session.position?.tempo.toFixed(0) ?? "–"} bpm`}</span
    >
  </header>
  <p>
    <span class="unit" aria-hidden="true">{place ? "Bar" : "Beat"}</span>
    <output class="number" aria-label={place ? "Bar" : "Beat"} aria-live="off">{number}</output>
    {#if place}<output class="count" aria-label="Beat" aria-live="off">{place.count}</output>{/if}
  </p>
  <div aria-hidden="true">
    {#each { length: lamps }, index (index)}
      {@const lit = index + 1 === place?.count}
      <i class:lit style:opacity={lit ? glow : 1}></i>
    {/each}
  </div>
</section>

<style>
  section {
    display: grid;
    grid-template: auto minmax(0, 1fr) auto / minmax(0, 1fr);
    padding: 4cqmin 6cqmin max(10cqmin, min(4.25rem, 14cqh));
  }
  header {
    display: flex;
    align-items: baseline;
    justify-content: space-between;
    gap: 4cqmin;
    height: 12cqmin;
    font-size: 8cqmin;
    font-weight: 600;
  }
  header span {
    flex: none;
    color: var(--muted);
    font-size: 5cqmin;
    font-weight: 500;
  }
  p {
    display: flex;
    align-items: baseline;
    place-self: center;
    gap: 0.12em;
    font-size: min(60cqh, 135cqw / (var(--digits) + 1.5));
    font-weight: 600;
    line-height: 1;
  }
  .unit {
    color: var(--muted);
    font-size: 0.11em;
    letter-spacing: 0.08em;
    text-transform: uppercase;
  }
  .number {
    letter-spacing: -0.04em;
  }
  .count {
    color: var(--now);
    font-size: 0.45em;
  }
  .resting p {
    opacity: 0.55;
  }
  div {
    display: flex;
    justify-content: center;
    gap: calc(8cqw / var(--lamps));
    height: 4cqmin;
  }
  i {
    width: calc(76cqw / var(--lamps));
    border-radius: 2cqmin;
    background: var(--line);
  }
  .lit {
    background: var(--now);
  }
</style>
