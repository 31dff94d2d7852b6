<script lang="ts">
  import type { Snippet } from "svelte";
  import type { Chart } from "./chart";

  const COLOURS = ["cue", "good", "now", "focus", "bad", "text"];

  interface Props {
    chart: Chart;
    /** An x to mark. */
    cursor?: number;
    xText?: (x: number) => string;
    /** Names of theme.css's colours, one for each line. */
    colours?: string[];
    /** Leaves out the title and the key. */
    bare?: boolean;
    /** Drawn under the lines, in their box of 100 by 100. */
    children?: Snippet;
  }
  const tick = (value: number): string => String(Number(value.toPrecision(4)));
  const { chart, cursor, xText = tick, colours = COLOURS, bare = false, children }: Props = $props();

  const colour = (index: number): string => `var(--${colours[index % colours.length]})`;
  const cursorAt = $derived((100 * ((cursor ?? NaN) - chart.x.low)) / (chart.x.high - chart.x.low));
</script>

<figure class:bare>
  <figcaption>
    <b class="clip">{chart.title}</b>
    {#each chart.lines as { name }, index (index)}
      <span class="clip" style:color={colour(index)}>{name}</span>
    {/each}
  </figcaption>
  <div class="axis y"><span>{tick(chart.y.high)}</span><span>{tick(chart.y.low)}</span></div>
  <svg viewBox="0 0 100 100" preserveAspectRatio="none" role="img" aria-label="Plot {chart.title}">
    {@render children?.()}
    {#each chart.lines as { path }, index (index)}
      <path d={path} style:stroke={colour(index)} />
    {/each}
    {#if cursorAt >= 0 && cursorAt <= 100}<path class="cursor" d="M{cursorAt},0v100" />{/if}
  </svg>
  <div class="axis x"><span>{xText(chart.x.low)}</span><span>{xText(chart.x.high)}</span></div>
</figure>

<style>
  figure {
    display: grid;
    flex: 1 0 8rem;
    grid-template: auto minmax(var(--chart-height, 5rem), 1fr) auto / auto minmax(0, 1fr);
    gap: 0.25rem 0.5rem;
  }
  .bare {
    flex-basis: auto;
    row-gap: 0.125rem;
  }
  .bare figcaption > * {
    display: none;
  }
  figcaption {
    display: flex;
    flex-wrap: wrap;
    grid-column: 1 / -1;
    gap: 0 0.75rem;
  }
  b {
    font-weight: 500;
  }
  svg {
    width: 100%;
    height: 0;
    min-height: 100%;
    overflow: visible;
    border: solid var(--line);
    border-width: 0 0 1px 1px;
  }
  path {
    fill: none;
    stroke-width: 2;
    stroke-linecap: round;
    stroke-linejoin: round;
    vector-effect: non-scaling-stroke;
  }
  .cursor {
    stroke: var(--now);
  }
  .axis {
    display: flex;
    justify-content: space-between;
    color: var(--muted);
    font-size: 0.6875rem;
  }
  .y {
    flex-direction: column;
    min-width: 3ch;
    line-height: 1;
    text-align: right;
  }
  .x {
    grid-column: 2;
  }
</style>
