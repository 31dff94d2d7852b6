<!-- The whole piece under the roll. As a slider it moves the view, never the music. -->
<script lang="ts">
  import type { Timeline } from "../score/timeline";
  import { surfaceOf } from "./canvas";
  import { drawOverview } from "./draw-overview";

  interface Props {
    timeline: Timeline;
    playhead: number;
    anchor: number;
    /** The beats at the edges of the roll. */
    from: number;
    to: number;
    onlook: (beat: number) => void;
  }
  const { timeline, playhead, anchor, from, to, onlook }: Props = $props();

  let canvas: HTMLCanvasElement;
  let width = $state(0);
  let height = $state(0);

  const pixel = (beat: number): number =>
    Math.round(Math.min(1, Math.max(0, beat / (timeline.length || 1))) * width);

  $effect(() => {
    const surface = surfaceOf(canvas, width, height);
    if (surface) drawOverview(surface, timeline);
  });
</script>

<div class="overview" bind:clientWidth={width} bind:clientHeight={height}>
  <canvas bind:this={canvas} aria-hidden="true"></canvas>
  <div
    class="window"
    style:left="{pixel(from)}px"
    style:width="{Math.max(3, pixel(to) - pixel(from))}px"
  ></div>
  <div class="playhead" style:left="{pixel(playhead)}px"></div>
  <input
    type="range"
    aria-label="Look at beat"
    max={Math.ceil(timeline.length)}
    value={Math.round(anchor)}
    oninput={(event) => onlook(event.currentTarget.valueAsNumber)}
  />
</div>

<style>
  .overview {
    position: relative;
    flex: 1 0 7rem;
    height: var(--control);
    border-radius: 0.3rem;
  }
  .overview:has(:focus-visible) {
    outline: 2px solid var(--focus);
  }
  .overview > * {
    position: absolute;
    top: 0;
    height: 100%;
  }
  canvas,
  input {
    width: 100%;
  }
  canvas {
    opacity: 0.7;
  }
  input {
    opacity: 0;
    cursor: ew-resize;
  }
  .window {
    border-radius: 0.3rem;
    background: #ffffff12;
  }
  .playhead {
    width: 2px;
    background: var(--now);
  }
</style>
