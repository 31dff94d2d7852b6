<!-- Makes the whole window take dropped files. -->
<script lang="ts">
  import { droppedFiles } from "../../score/picked-files";
  import { Session } from "../../state/session.svelte";
  import { Workbench } from "../workbench.svelte";

  const session = Session.current();
  const { loader } = Workbench.current();
  const refusal = $derived(session.refusal("addPiece"));

  // Each element entered counts one up, and each one left counts one down.
  let depth = $state(0);

  const hasFiles = (event: DragEvent): boolean => event.dataTransfer?.types.includes("Files") ?? false;

  function drop(event: DragEvent): void {
    depth = 0;
    if (!event.dataTransfer || !hasFiles(event)) return;
    event.preventDefault();
    loader.open(droppedFiles(event.dataTransfer));
  }
</script>

<svelte:window
  ondragenter={(event) => (depth += Number(hasFiles(event)))}
  ondragleave={() => (depth = Math.max(0, depth - 1))}
  ondragover={(event) => hasFiles(event) && event.preventDefault()}
  ondrop={drop}
/>

{#if depth > 0}
  <div>
    <b>{refusal ? "Drop a recording" : "Drop a score or a recording"}</b>
    <p class="muted">
      {refusal
        ? `${refusal}, so no score can be loaded.`
        : "A score is kept in the library and loaded, which stops the run."}
      A recording becomes the input.
    </p>
  </div>
{/if}

<style>
  div {
    position: fixed;
    inset: 0.75rem;
    z-index: 4;
    display: grid;
    place-content: center;
    gap: 0.5rem;
    padding: 1rem;
    border: 2px dashed var(--now);
    border-radius: 1rem;
    background: #0c0e12e0;
    font-size: 1rem;
    text-align: center;
    pointer-events: none;
  }
  b {
    font-size: 1.75rem;
    font-weight: 600;
  }
</style>
