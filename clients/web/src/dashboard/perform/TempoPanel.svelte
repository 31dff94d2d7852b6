<!-- The run's tempo against the written one, over a strip of the listener's confidence. -->
<script lang="ts">
  import { chartOf } from "../../plot/chart";
  import Chart from "../../plot/Chart.svelte";
  import type { Timeline } from "../../score/timeline";
  import { minutes } from "../../text/format";
  import Panel from "../../widgets/Panel.svelte";
  import { Workbench } from "../workbench.svelte";

  // Beats a minute to which the axis is rounded outwards, so that it seldom changes.
  const AXIS_STEP = 10;

  const { timeline }: { timeline: Timeline } = $props();
  const { monitor } = Workbench.current();

  const points = $derived(monitor.tempo);
  const chart = $derived.by(() => {
    const x = points.map(({ t }) => t);
    const played = points.map(({ tempo }) => tempo);
    const written = points.map(({ index }) => timeline.event(index)?.tempo ?? NaN);
    const all = [...played, ...written].filter(Number.isFinite);
    const low = AXIS_STEP * Math.floor(Math.min(...all) / AXIS_STEP - 0.5);
    const high = AXIS_STEP * Math.ceil(Math.max(...all) / AXIS_STEP + 0.1);
    // Confidence shares the box, with 100 % at a fifth of its height.
    const sure = points.map(({ confidence }) => low + (confidence * (high - low)) / 5);
    const series = [
      { name: "written", x, y: written },
      { name: "played", x, y: played },
    ];
    const confidence = chartOf({ title: "confidence", series: [{ name: "", x, y: sure }] }, { low, high });
    return { tempo: chartOf({ title: "tempo", series }, { low, high }), confidence };
  });
</script>

<Panel title="Tempo">
  {#snippet tools()}
    <span class="key" style:color="var(--now)">played</span>
    <span class="key muted">written</span>
    <span class="key" style:color="var(--good)">confidence</span>
  {/snippet}
  {#if points.length > 1}
    <Chart chart={chart.tempo} colours={["muted", "now"]} xText={minutes} bare --chart-height="3.5rem">
      <path class="confidence" d="{chart.confidence.lines[0]?.path}V100H0Z" />
    </Chart>
  {:else}
    <p class="muted">The tempo of the run is drawn here.</p>
  {/if}
</Panel>

<style>
  .key {
    margin-left: 0.375rem;
    font-size: 0.75rem;
  }
  .confidence {
    fill: var(--good);
    opacity: 0.25;
  }
</style>
