<!-- Where the piece is, legible from a music stand. -->
<script lang="ts">
  import { onMount } from "svelte";
  import { SAME_BEAT, type Timeline } from "../score/timeline";
  import { countedBeat } from "../shell/counted-beat";
  import { everyFrame } from "../state/pace";
  import { Session } from "../state/session.svelte";
  import { runState } from "../text/states";

  // Ticks on the progress line. More than this run together.
  const MOST_TICKS = 60;

  interface Props {
    timeline: Timeline;
    passage: { from: number; to: number };
    repeating: boolean;
  }
  const { timeline, passage, repeating }: Props = $props();
  const session = Session.current();

  let beat = $state(0);
  onMount(() =>
    everyFrame((now) => (beat = countedBeat(session.position, session.client.position(now)?.beat ?? 0))),
  );

  const place = $derived(timeline.barAt(beat));
  const [label, nextLabel] = $derived(timeline.labelsAround(beat));
  const { tone, text, remark } = $derived(runState(session.status, session.online));
  const percent = (at: number): string => `${Math.min(100, (100 * at) / (timeline.length || 1)).toFixed(1)}%`;
</script>

<section class="card" class:stale={!session.online} aria-label="Now">
  <p class="state" style:color="var(--{tone})">
    <output aria-label="State">{text}</output>
    <span class="clip">{remark}</span>
  </p>
  <div class="place">
    <span class="caption">{place ? "Bar" : "Beat"}</span>
    <p>
      {#if place}
        <output aria-label="Bar" aria-live="off">{place.bar.name}</output>
        <output class="count" aria-label="Beat" aria-live="off">{place.count}</output>
      {:else}
        <output aria-label="Beat" aria-live="off">{Math.floor(beat + SAME_BEAT)}</output>
      {/if}
    </p>
  </div>
  <div class="label">
    <span class="caption">Label</span>
    <output class="clip" aria-label="Label">{label?.name ?? "–"}</output>
    <small class="clip muted">{nextLabel ? `then ${nextLabel.name}` : ""}</small>
  </div>
  <div>
    <span class="caption">Tempo</span>
    <output aria-label="Tempo" aria-live="off">{session.position?.tempo.toFixed(0) ?? "–"}</output>
  </div>
  <div class="line" aria-hidden="true">
    <span
      class="passage"
      class:repeating
      style:left={percent(passage.from)}
      style:width={percent(passage.to - passage.from)}
    ></span>
    {#if timeline.labels.length <= MOST_TICKS}
      {#each timeline.labels as mark, index (index)}<i style:left={percent(mark.beat)}></i>{/each}
    {/if}
    <b style:left={percent(beat)}></b>
  </div>
</section>

<style>
  section {
    display: grid;
    grid-template-columns: auto minmax(0, 1fr) auto;
    align-items: start;
    gap: clamp(0.25rem, 1.6vmin, 1rem) clamp(1rem, 3.5vmin, 2rem);
    padding: clamp(0.6rem, 2vmin, 1.25rem) clamp(0.875rem, 2.6vmin, 1.5rem);
  }
  .stale {
    filter: grayscale(1) brightness(0.75);
  }
  div {
    display: grid;
    min-width: 0;
  }
  output {
    font-size: clamp(1.5rem, 4.6vmin, 2.5rem);
    font-weight: 600;
    line-height: 1.25;
  }
  .state {
    display: flex;
    grid-column: 1 / -1;
    align-items: baseline;
    gap: 0.75rem;
    white-space: nowrap;
  }
  .state output {
    font-size: clamp(1.125rem, 3.2vmin, 1.625rem);
  }
  .place p {
    min-width: 2.1em;
    color: var(--now);
    font-size: clamp(3rem, 12vmin, 6.5rem);
    line-height: 1;
    white-space: nowrap;
  }
  .place output {
    font-size: inherit;
    letter-spacing: -0.03em;
    line-height: inherit;
  }
  .place .count {
    color: var(--text);
    font-size: 0.45em;
  }
  small {
    min-height: 1.45em;
    font-size: inherit;
  }
  .line {
    position: relative;
    grid-column: 1 / -1;
    height: 0.375rem;
    margin-block: 0.375rem;
    border-radius: 1rem;
    background: var(--line);
  }
  .line > * {
    position: absolute;
    height: 100%;
  }
  .passage {
    border-radius: inherit;
    background: #47526a;
  }
  .repeating {
    background: #7a5e2c;
  }
  i {
    width: 2px;
    background: var(--panel);
  }
  .line b {
    top: 50%;
    width: 0.875rem;
    height: 0.875rem;
    border-radius: 50%;
    background: var(--now);
    translate: -50% -50%;
  }
  /* On a tablet there is room to read the bar from the other side of the stage. */
  @media (width >= 44rem) and (height >= 44rem) {
    section {
      container-type: inline-size;
      grid-template-columns: auto minmax(0, 1fr);
    }
    .place {
      grid-row: span 2;
    }
    .place p {
      font-size: min(23cqw, 9rem);
    }
  }
</style>
