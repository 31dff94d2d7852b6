<!-- The view for the composer and the operator: four workspaces under one transport. -->
<script lang="ts">
  import type { Component } from "svelte";
  import { Session } from "../state/session.svelte";
  import Lazy from "../widgets/Lazy.svelte";
  import Conditions from "./Conditions.svelte";
  import DropZone from "./load/DropZone.svelte";
  import LoadReport from "./load/LoadReport.svelte";
  import Perform from "./perform/Perform.svelte";
  import Readout from "./Readout.svelte";
  import TopBar from "./TopBar.svelte";
  import Transport from "./Transport.svelte";
  import { Workbench, type Workspace } from "./workbench.svelte";

  const OTHERS: Record<Exclude<Workspace, "perform">, () => Promise<{ default: Component }>> = {
    score: () => import("./library/ScoreWorkspace.svelte"),
    inspect: () => import("./inspect/Inspect.svelte"),
    setup: () => import("./setup/Setup.svelte"),
  };

  const session = Session.current();
  const workbench = Workbench.open(session);
  const slim = $derived(workbench.workspace !== "perform");

  function leave(event: BeforeUnloadEvent): void {
    if (workbench.editing.atRisk || workbench.microphone.on) event.preventDefault();
  }
</script>

<svelte:window onhashchange={() => workbench.readAddress()} onbeforeunload={leave} />

<main class="dashboard" class:stale={!session.online}>
  <DropZone />
  <TopBar />
  {#if session.timeline}
    <div class="run live" class:slim>
      <Readout timeline={session.timeline} {slim} />
      <Transport timeline={session.timeline} {slim} />
    </div>
  {/if}
  <!-- Below the transport, so that neither moves a button from under a hand. -->
  <Conditions />
  {#if workbench.loader.report}<LoadReport report={workbench.loader.report} />{/if}
  <!-- The editor's text is the user's own, and as true offline as online. -->
  <div class="workspace" class:live={workbench.workspace !== "score"}>
    {#if workbench.workspace === "perform"}
      <Perform />
    {:else}
      {#key workbench.workspace}<Lazy load={OTHERS[workbench.workspace]} online={session.online} />{/key}
    {/if}
  </div>
</main>

<style>
  main,
  .workspace {
    display: flex;
    flex: 1;
    flex-direction: column;
    gap: var(--gap);
  }
  main {
    padding: var(--gap) 1rem 1rem;
  }
  .stale .live {
    filter: grayscale(1) brightness(0.75);
  }
  .run {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    gap: var(--gap);
  }
  @media (width >= 72rem) {
    .slim {
      grid-template-columns: minmax(0, 1fr) auto;
      column-gap: 1rem;
    }
  }
  @media (width < 40rem) {
    main {
      padding-inline: var(--gap);
    }
  }
</style>
