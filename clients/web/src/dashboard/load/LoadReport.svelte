<!-- It is not a modal dialog, so that Stop stays in reach. -->
<script lang="ts">
  import type { Place } from "@colla/client";
  import { Session } from "../../state/session.svelte";
  import { baseName, counted } from "../../text/format";
  import Diagnostics from "../../widgets/Diagnostics.svelte";
  import Icon from "../../widgets/Icon.svelte";
  import { Workbench } from "../workbench.svelte";
  import type { Report } from "./loader.svelte";
  import PartsForm from "./PartsForm.svelte";

  const { report }: { report: Report } = $props();
  const session = Session.current();
  const workbench = Workbench.current();
  const { loader } = workbench;

  function edit(piece: string, place: Place): void {
    workbench.editing.open(piece, place);
    workbench.show("score");
    loader.report = undefined;
  }
</script>

<section class="card {report.outcome}" aria-label="Loading">
  <header>
    <p role="alert">
      {#if report.outcome === "question"}
        <b>{report.text}</b>
      {:else if report.outcome === "parts"}
        <b>Which parts of {baseName(report.name)} are played live?</b>
      {:else if report.outcome === "loaded"}
        <b>{baseName(report.name)} is loaded, with {counted(report.diagnostics.length, "warning")}.</b>
      {:else}
        <b>{baseName(report.name)} was not loaded.</b>
        {#if session.timeline}The score that was loaded before goes on.{/if}
      {/if}
    </p>
    <button class="quiet" aria-label="Dismiss" onclick={() => (loader.report = undefined)}
      ><Icon name="close" /></button
    >
  </header>
  {#if report.outcome === "question"}
    <fieldset disabled={!session.online}>
      {#each report.answers as { text, act }, index (index)}
        <button onclick={() => loader.answer(act)}><span class="clip">{text}</span></button>
      {/each}
    </fieldset>
  {:else if report.outcome === "parts"}
    {@const { parts, act } = report}
    {#key report}
      <PartsForm {parts} action="Load" onchoose={(roles) => loader.answer(act.bind(undefined, roles))} />
    {/key}
  {:else}
    {@const { piece, diagnostics } = report}
    <Diagnostics {diagnostics} ongo={piece === undefined ? undefined : (place) => edit(piece, place)} />
  {/if}
</section>

<style>
  section {
    padding: 0.4rem 0.875rem 0.875rem;
    border-color: var(--tone);
    --tone: var(--warn);
  }
  .refused {
    --tone: var(--bad);
  }
  header {
    display: flex;
    align-items: center;
    justify-content: space-between;
    font-size: 1rem;
    overflow-wrap: anywhere;
  }
  b {
    color: var(--tone);
    font-weight: 600;
  }
  fieldset {
    display: flex;
    flex-wrap: wrap;
    gap: 0.5rem;
    max-height: 12rem;
    overflow-y: auto;
  }
  fieldset button {
    max-width: 100%;
  }
</style>
