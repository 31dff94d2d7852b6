<!-- The view for the composer and the operator. -->
<script lang="ts">
  import { onMount } from "svelte";
  import PianoRoll from "../roll/PianoRoll.svelte";
  import { MissedEvents } from "../state/missed";
  import { Session } from "../state/session.svelte";
  import DropZone from "./DropZone.svelte";
  import InputPanel from "./InputPanel.svelte";
  import { Loader } from "./loader.svelte";
  import LoadReport from "./LoadReport.svelte";
  import PlotsPanel from "./PlotsPanel.svelte";
  import Readout from "./Readout.svelte";
  import TopBar from "./TopBar.svelte";
  import TracePanel from "./TracePanel.svelte";
  import Transport from "./Transport.svelte";
  import VariablesPanel from "./VariablesPanel.svelte";
  import Welcome from "./Welcome.svelte";

  const session = Session.current();
  const loader = new Loader(session);
  const missed = new MissedEvents();

  onMount(() => session.client.watch("trace", (record) => missed.take(record)));
  onMount(() => session.client.watch("score", () => missed.clear()));
</script>

<DropZone {loader} />
<main class:stale={!session.online}>
  <TopBar {loader} />
  {#if session.timeline}
    <Readout timeline={session.timeline} />
    <Transport timeline={session.timeline} />
  {/if}
  <!-- Below the transport, so that a report never moves a button from under a hand. -->
  {#if loader.report}<LoadReport {loader} report={loader.report} />{/if}
  <div class="stage">
    {#if session.timeline}
      <PianoRoll timeline={session.timeline} beatAt={(now) => session.client.position(now)?.beat ?? 0} current={session.position?.event} missed={missed.indices} />
    {:else if session.status}
      <Welcome {loader} />
    {/if}
  </div>
  <div class="panels">
    <div class="input"><InputPanel /></div>
    <div class="trace"><TracePanel /></div>
    <VariablesPanel />
    <PlotsPanel />
  </div>
</main>

<style>
  main {
    display: flex;
    flex: 1;
    flex-direction: column;
    gap: var(--gap);
    padding: var(--gap) 1rem 1rem;
  }
  .stale > :global(:not(header)) {
    filter: grayscale(1) brightness(0.75);
  }
  .stage,
  .input,
  .trace {
    display: grid;
    min-width: 0;
  }
  .stage {
    flex: 5 0 auto;
    min-height: 15rem;
  }
  .panels {
    display: grid;
    flex: 2 0 auto;
    grid-auto-columns: minmax(0, 1fr);
    grid-auto-flow: column;
    grid-template-columns: 17rem minmax(31rem, 2fr);
    gap: var(--gap);
  }
  @media (width < 75rem) {
    .stage {
      min-height: 19rem;
    }
    .panels {
      grid-auto-flow: row;
      grid-template-columns: repeat(2, minmax(0, 1fr));
    }
    .trace {
      grid-column: 1 / -1;
      order: 1;
      min-height: 18rem;
    }
    .panels > :global(:nth-child(4)) {
      grid-column: 1 / -1;
      order: 2;
    }
  }
  @media (width < 40rem) {
    main {
      padding-inline: var(--gap);
    }
    .panels {
      grid-template-columns: minmax(0, 1fr);
    }
    .trace {
      min-height: 24rem;
    }
  }
</style>
