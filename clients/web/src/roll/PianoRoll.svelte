<!-- A score along its beats: notes, labels, actions and a playhead. It knows nothing of the server. -->
<script lang="ts">
  import { onMount } from "svelte";
  import type { FragileSpot } from "../score/fragile";
  import { marksBetween, SAME_BEAT, type Timeline } from "../score/timeline";
  import { everyFrame } from "../state/pace";
  import Icon from "../widgets/Icon.svelte";
  import { Blocks } from "./blocks";
  import { Camera } from "./camera";
  import { surfaceOf, type Surface } from "./canvas";
  import { drawRoll } from "./draw-roll";
  import { watchGestures } from "./gestures";
  import Overview from "./Overview.svelte";

  // Where across the width the playhead is kept. Most of the view is for what comes next.
  const ANCHOR = 0.3;
  // Pixels a beat.
  const USUAL_ZOOM = innerWidth < 700 ? 40 : 60;
  const CLOSEST_ZOOM = 400;
  // What one press of a button zooms by.
  const ZOOM_STEP = 1.6;
  // Pixels from a mark within which a pointer means that mark.
  const REACH = 8;

  interface Props {
    timeline: Timeline;
    /** The beat at the time of an animation frame. */
    beatAt: (now: number) => number;
    /** The index of the last event reached. */
    current?: number;
    /** It may change in place. */
    missed: ReadonlySet<number>;
    fragile?: readonly FragileSpot[];
    /** The beat where the next run begins. */
    start?: number;
    /** When it changes, the view returns to the playhead. */
    run?: unknown;
    /** An event was clicked. */
    onpick?: (beat: number) => void;
  }
  const { timeline, beatAt, current, missed, fragile = [], start, run, onpick }: Props = $props();
  const camera = new Camera();

  let canvas: HTMLCanvasElement;
  let width = $state(0);
  let height = $state(0);
  let surface: Surface | undefined = $state.raw();
  /** Pixels a beat, or 0 for the whole piece. */
  let zoom = $state(USUAL_ZOOM);
  let playhead = $state(0);
  let anchor = $state(0);
  /** The beat that the user has scrolled to. Undefined while the view follows the playhead. */
  let looking: number | undefined = $state();
  let missedCount = $state(0);
  let explained: FragileSpot | undefined = $state.raw();

  const blocks = $derived(new Blocks(timeline));
  // The whole piece, with a little room at each end.
  const farthest = $derived(Math.min(USUAL_ZOOM, (0.94 * width) / timeline.length || USUAL_ZOOM));
  const pixelsPerBeat = $derived(Math.max(farthest, zoom));
  const beatsInView = $derived(width / pixelsPerBeat);
  const isWhole = $derived(zoom === 0);
  const from = $derived(isWhole ? -0.03 * beatsInView : anchor - beatsInView * ANCHOR);

  function look(beat: number): void {
    looking = Math.min(timeline.length, Math.max(0, beat));
    anchor = camera.cut(looking);
  }

  /** Keeps the beat at `x` in its place, unless the view follows the playhead. */
  function zoomBy(factor: number, x?: number): void {
    const [left, scale, wasWhole] = [from, pixelsPerBeat, isWhole];
    zoom = scale * factor <= farthest ? 0 : Math.min(CLOSEST_ZOOM, scale * factor);
    if (x !== undefined && !isWhole && (looking !== undefined || wasWhole))
      look(left + x / scale + (width * ANCHOR - x) / pixelsPerBeat);
  }

  /** Looks at the first of these that lies past the view's anchor, and after the last at the first. */
  function visit<Spot extends { beat: number }>(spots: readonly Spot[]): Spot | undefined {
    const spot = spots.find(({ beat }) => beat > (looking ?? -1) + SAME_BEAT) ?? spots[0];
    if (spot) look(spot.beat);
    return spot;
  }

  const missedEvents = (): { beat: number }[] =>
    [...missed].sort((a, b) => a - b).flatMap((index) => timeline.event(index) ?? []);

  function spotAt(x: number): FragileSpot | undefined {
    return marksBetween(fragile, from + (x - REACH) / pixelsPerBeat, from + (x + REACH) / pixelsPerBeat)[0];
  }

  function pick(x: number): void {
    const event = timeline.eventAt(from + (x + REACH / 2) / pixelsPerBeat);
    if (event) onpick?.(event.beat);
    explained = spotAt(x);
  }

  function follow(): void {
    looking = explained = undefined;
  }

  $effect(() => {
    surface = surfaceOf(canvas, width, height);
  });

  // Runs only when something in the picture changed, so a page at rest draws nothing.
  $effect(() => {
    void missedCount;
    if (surface)
      drawRoll(surface, { timeline, blocks, from, pixelsPerBeat, playhead, current, missed, fragile, start });
  });

  // Whoever starts or stops the music wants to see where it is.
  $effect(() => {
    void [run, timeline];
    follow();
  });

  onMount(() => {
    void document.fonts.ready.then(() => (surface &&= { ...surface }));
    return everyFrame((now) => {
      playhead = beatAt(now);
      anchor = camera.follow(looking ?? playhead, now, beatsInView);
      missedCount = missed.size;
    });
  });

  onMount(() =>
    watchGestures(canvas, {
      pan: (pixels) => isWhole || look(anchor + pixels / pixelsPerBeat),
      zoom: zoomBy,
      click: pick,
      hover: (x) => (explained = x === undefined ? undefined : spotAt(x)),
    }),
  );
</script>

<section class="card" aria-label="Piano roll">
  <div
    class="roll"
    role="img"
    aria-label="The notes, labels and cues around the playhead"
    bind:clientWidth={width}
    bind:clientHeight={height}
  >
    <canvas class:picks={onpick} bind:this={canvas}></canvas>
  </div>
  <p class="finding" role="status">{explained?.text ?? ""}</p>
  {#if looking !== undefined && !isWhole}
    <button class="primary back" onclick={follow}>Back to the playhead</button>
  {/if}
  <footer>
    <Overview {timeline} {playhead} {anchor} {from} to={from + beatsInView} onlook={look} />
    {#if missedCount > 0}
      <button class="quiet missed" title="Show the next missed event" onclick={() => visit(missedEvents())}>
        {missedCount} missed
      </button>
    {/if}
    {#if fragile.length > 0}
      <button
        class="quiet fragile"
        title="Show the next fragile spot"
        onclick={() => (explained = visit(fragile))}
        onblur={() => (explained = undefined)}
      >
        {fragile.length} fragile
      </button>
    {/if}
    <div>
      <button class="quiet" aria-label="Zoom out" disabled={isWhole} onclick={() => zoomBy(1 / ZOOM_STEP)}
        ><Icon name="minus" /></button
      ><button
        class="quiet"
        aria-label="Zoom in"
        disabled={zoom === CLOSEST_ZOOM}
        onclick={() => zoomBy(ZOOM_STEP)}><Icon name="plus" /></button
      ><button
        class="quiet"
        aria-label="Show the whole piece"
        title="Show the whole piece"
        aria-pressed={isWhole}
        onclick={() => (zoom = isWhole ? USUAL_ZOOM : 0)}><Icon name="fit" /></button
      >
    </div>
  </footer>
</section>

<style>
  section {
    position: relative;
    display: flex;
    flex-direction: column;
    overflow: hidden;
  }
  .roll {
    position: relative;
    flex: 1;
  }
  canvas {
    position: absolute;
    width: 100%;
    height: 100%;
    touch-action: pan-y;
  }
  .picks {
    cursor: pointer;
  }
  .finding {
    position: absolute;
    inset: 2.25rem 0.5rem auto;
    width: fit-content;
    max-width: 44rem;
    margin-inline: auto;
    padding: 0.4rem 0.75rem;
    border: 1px solid color-mix(in srgb, var(--warn) 45%, transparent);
    border-radius: 0.45rem;
    background: var(--raised);
    overflow-wrap: anywhere;
    pointer-events: none;
  }
  .finding:empty {
    display: none;
  }
  .back {
    position: absolute;
    top: 0.5rem;
    right: 0.5rem;
  }
  footer {
    display: flex;
    flex-wrap: wrap;
    align-items: center;
    justify-content: end;
    gap: 0 0.25rem;
    padding: 0.3rem 0.4rem 0.3rem 0.75rem;
    border-top: 1px solid var(--line);
  }
  footer .missed {
    color: var(--bad);
  }
  footer .fragile {
    color: var(--warn);
  }
</style>
