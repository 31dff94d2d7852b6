<!-- The plotted variables, then the latest plot of each title that the score has sent. -->
<script lang="ts">
  import { chartOf } from "../../plot/chart";
  import Chart from "../../plot/Chart.svelte";
  import Panel from "../../widgets/Panel.svelte";
  import { Workbench } from "../workbench.svelte";

  // Milliseconds between repaints of the variables' charts. Shorter is smoother, and costs more.
  const REPAINT_PERIOD = 200;

  const { monitor, variables } = Workbench.current();

  let ticks = $state(0);
  const trends = $derived(
    (void ticks, variables.plotted.map((title) => ({ title, series: variables.series(title) }))),
  );

  $effect(() => {
    const timer = variables.plotted.length > 0 ? setInterval(() => ticks++, REPAINT_PERIOD) : undefined;
    return () => clearInterval(timer);
  });

  const ago = (x: number): string => (x > -0.5 ? "now" : `${Math.round(-x)} s ago`);
</script>

<Panel title="Plots">
  {#snippet tools()}
    {#if monitor.plots.length > 0}<button class="quiet" onclick={() => monitor.clearPlots()}
        >Clear the score's</button
      >{/if}
  {/snippet}
  <div>
    {#each trends as trend (trend.title)}
      {#if trend.series.length > 0}
        <Chart chart={chartOf(trend)} xText={ago} colours={trend.series.length > 1 ? undefined : ["curve"]} />
      {:else}
        <p class="muted"><code>{trend.title}</code> has held no number yet.</p>
      {/if}
    {/each}
    {#each monitor.plots as plot (plot.title)}<Chart chart={chartOf(plot)} />{/each}
    {#if trends.length + monitor.plots.length === 0}
      <p class="muted">
        Press the chart beside a variable to see its last minute. The score's own plots appear here too.
      </p>
    {/if}
  </div>
</Panel>

<style>
  div {
    display: flex;
    flex: 1 1 0;
    flex-direction: column;
    gap: 1rem;
    min-height: 9rem;
    padding-right: 2px;
    overflow-y: auto;
    overflow-wrap: anywhere;
  }
</style>
