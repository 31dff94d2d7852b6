<!-- The open piece's files, and what can be done to the piece as a whole. -->
<script lang="ts">
  import { Session } from "../../state/session.svelte";
  import { baseName } from "../../text/format";
  import Guard from "../../widgets/Guard.svelte";
  import Icon from "../../widgets/Icon.svelte";
  import NameForm from "../../widgets/NameForm.svelte";
  import Panel from "../../widgets/Panel.svelte";
  import { Workbench } from "../workbench.svelte";
  import Entry from "./Entry.svelte";

  const session = Session.current();
  const { client } = session;
  const { editing } = Workbench.current();

  /** The piece whose deletion waits to be confirmed. */
  let doomed: string | undefined = $state();

  const { piece, document } = $derived(editing);
  const name = $derived(editing.name ?? "");
  const folder = $derived(piece ? piece.main.slice(0, -baseName(piece.main).length) : "");
  const refusal = $derived(session.refusal("saveFile"));

  async function addFile(typed: string): Promise<void> {
    const file = folder + typed;
    await client.saveFile({ piece: name, file });
    await editing.refresh();
    editing.file = file;
  }

  async function remove(): Promise<void> {
    doomed = undefined;
    await client.deletePiece(name);
    await editing.refresh();
    if (editing.documents.length === 0) editing.close();
  }
</script>

<Panel title="Files">
  {#snippet tools()}
    {#if piece && name && doomed !== name}
      <Guard reason={refusal}>
        <button
          class="quiet"
          aria-label="Delete the piece"
          title={refusal || "Delete the piece"}
          onclick={() => (doomed = name)}><Icon name="trash" /></button
        >
      </Guard>
    {/if}
  {/snippet}
  {#if doomed === name}
    <p role="alert">Move {name} to the trash, in the server's data folder?</p>
    <div class="row">
      <Guard reason={refusal}
        ><button class="danger" onclick={() => session.attempt(remove())}>Move to the trash</button></Guard
      >
      <button class="quiet" onclick={() => (doomed = undefined)}>Keep</button>
    </div>
  {/if}
  <ul aria-label="The piece's files">
    {#each editing.documents as each (each)}
      <Entry
        name={each.name.startsWith(folder) ? each.name.slice(folder.length) : each.name}
        remark={each.name === piece?.main && editing.documents.length > 1 ? "main" : undefined}
        open={each === document}
        unsaved={each.dirty}
        onopen={() => (editing.file = each.name)}
      />
    {/each}
  </ul>
  {#if piece && name}
    <Guard reason={refusal}>
      {#if document?.saved && document.name !== piece.main}
        <button onclick={() => session.attempt(client.arrangePiece(name, { main: document.name }))}
          >Make it the main file</button
        >
      {/if}
      <NameForm
        label="Name of a new file"
        placeholder="A new file"
        action="Add"
        onname={(file) => session.attempt(addFile(file))}
      />
    </Guard>
  {/if}
</Panel>

<style>
  ul {
    flex: 1 1 auto;
    max-height: 11rem;
    margin-inline: -0.375rem;
    overflow-y: auto;
  }
  p {
    overflow-wrap: anywhere;
  }
</style>
