<!-- The workspace for seeing what the score does: the trace, variables and plots. -->
<script lang="ts">
  import PlotsPanel from "./PlotsPanel.svelte";
  import TracePanel from "./TracePanel.svelte";
  import VariablesPanel from "./VariablesPanel.svelte";
</script>

<div>
  <TracePanel />
  <VariablesPanel />
  <PlotsPanel />
</div>

<style>
  div {
    display: grid;
    flex: 1;
    grid-template: 1fr 1fr / minmax(0, 3fr) minmax(0, 2fr);
    gap: var(--gap);
  }
  div > :global(:first-child) {
    grid-row: span 2;
  }
  @media (width < 60rem) {
    div {
      grid-template: minmax(24rem, 3fr) 2fr / repeat(2, minmax(0, 1fr));
    }
    div > :global(:first-child) {
      grid-area: auto / span 2;
    }
  }
  @media (width < 40rem) {
    div {
      grid-template: 26rem auto 16rem / minmax(0, 1fr);
    }
    div > :global(:first-child) {
      grid-area: auto;
    }
  }
</style>
