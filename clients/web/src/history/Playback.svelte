<!-- A take on the timeline, as it went. It is only shown: nothing sounds, and nothing is sent. -->
<script lang="ts">
  import PianoRoll from "../roll/PianoRoll.svelte";
  import { durationText } from "../shell/dates";
  import { everyFrame } from "../state/pace";
  import Icon from "../widgets/Icon.svelte";
  import Records from "./Records.svelte";
  import { placeAt, timeOf, type Take } from "./takes";

  const SPEEDS = [0.5, 1, 2, 4, 16];

  /** `t` is in seconds into the take. */
  let { take, t = $bindable() }: { take: Take; t: number } = $props();

  let playing = $state(false);
  let speed = $state(1);

  const { steps, misses } = $derived(take.performance);
  const { duration, id } = $derived(take.summary);
  const missed = $derived(new Set(misses.map(({ index }) => index)));
  const place = $derived(placeAt(steps, t, take.timeline));

  $effect(() => {
    if (!playing) return undefined;
    let last: number | undefined;
    return everyFrame((now) => {
      t = Math.min(duration, t + (speed * (now - (last ?? now))) / 1000);
      last = now;
      if (t >= duration) playing = false;
    });
  });

  function toggle(): void {
    if (!playing && t >= duration) t = 0;
    playing = !playing;
  }
</script>

<section aria-label="Playback">
  <div class="controls">
    <button class="primary" onclick={toggle}
      ><Icon name={playing ? "pause" : "play"} />{playing ? "Pause" : "Play back"}</button
    >
    <input
      type="range"
      aria-label="Time in the take"
      aria-valuetext={durationText(t)}
      min="0"
      max={duration}
      step="any"
      bind:value={t}
    />
    <span
      ><output aria-label="Time" aria-live="off">{durationText(t)}</output>
      <span class="muted">/ {durationText(duration)}</span></span
    >
    <select aria-label="Speed" bind:value={speed}>
      {#each SPEEDS as each (each)}<option value={each}>{each}×</option>{/each}
    </select>
  </div>
  {#if take.timeline}
    <PianoRoll
      timeline={take.timeline}
      beatAt={() => place.beat}
      current={place.step?.index}
      {missed}
      run={playing}
      onpick={(beat) => (t = timeOf(steps, beat))}
    />
  {:else}
    <p class="card muted">The score of this take cannot be drawn: its text is lost, or no longer compiles.</p>
  {/if}
  <Records {id} {t} {duration} />
</section>

<style>
  section {
    display: grid;
    grid-template: auto minmax(16rem, 1fr) / minmax(0, 1fr) 18rem;
    gap: var(--gap);
  }
  .controls {
    display: flex;
    grid-column: 1 / -1;
    align-items: center;
    gap: 0.75rem;
    white-space: nowrap;
  }
  button {
    width: 7.5rem;
  }
  input {
    flex: 1;
    width: 0;
    height: var(--control);
  }
  p {
    display: grid;
    place-content: center;
    padding: 1rem;
  }
  @media (width < 36rem) {
    .controls {
      flex-wrap: wrap;
      justify-content: space-between;
      row-gap: 0;
    }
    input {
      flex-basis: 100%;
      order: 1;
    }
  }
  @media (width < 75rem) {
    section {
      grid-template: auto minmax(16rem, 1fr) 10rem / minmax(0, 1fr);
    }
  }
</style>
