<!-- The composer's workspace: the library, and the open piece in the editor. -->
<script lang="ts">
  import { Role } from "@colla/client";
  import { untrack } from "svelte";
  import { Session } from "../../state/session.svelte";
  import { sentence } from "../../text/format";
  import { Workbench } from "../workbench.svelte";
  import FileEditor from "./FileEditor.svelte";
  import LibraryPanel from "./LibraryPanel.svelte";
  import PiecePanel from "./PiecePanel.svelte";

  const session = Session.current();
  const workbench = Workbench.current();
  const { editing } = workbench;

  const allowed = $derived(session.role >= Role.OPERATOR);
  const loaded = $derived(session.timeline && session.desk?.piece);
  const entry = $derived(JSON.stringify(workbench.pieces.find(({ name }) => name === editing.name)));
  const changedOnDisk = $derived(session.desk?.changedOnDisk);
  const unsavedLoaded = $derived(editing.unsaved.some(({ piece }) => piece === ""));

  async function refresh(): Promise<void> {
    if (!session.online || !allowed) return;
    await editing.refresh();
    if (editing.piece && editing.name === loaded) editing.markLoaded(session.timeline, !changedOnDisk);
  }

  $effect(() => {
    // The loaded score has one entry: under its name, once it is known to be the library's.
    if (editing.name !== undefined && !(editing.name === "" && loaded && !unsavedLoaded)) return;
    const first = loaded ?? editing.unsaved[0]?.piece ?? workbench.pieces[0]?.name;
    if (first !== undefined) untrack(() => editing.open(first));
  });

  // Each is a sign that the files may have changed.
  $effect(() => {
    void [editing.name, entry, loaded, changedOnDisk, session.timeline, session.online];
    untrack(() => void refresh());
  });
</script>

<svelte:window onfocus={refresh} />

{#if allowed}
  <div class="score">
    <aside>
      <LibraryPanel {loaded} />
      {#if editing.piece || editing.documents.length > 0}<PiecePanel />{/if}
    </aside>
    {#if editing.document}
      {#key editing.document}<FileEditor
          document={editing.document}
          isLoaded={editing.name === loaded}
        />{/key}
    {:else}
      <p class="card muted empty">
        {editing.fault
          ? sentence(editing.fault)
          : editing.name === undefined
            ? "Drop a score on this page, or name a new piece."
            : ""}
      </p>
    {/if}
  </div>
{:else}
  <p class="card muted empty">Only an operator or an author sees the library.</p>
{/if}

<style>
  .score {
    display: grid;
    flex: 1;
    grid-template-columns: 18.5rem minmax(0, 1fr);
    gap: var(--gap);
  }
  aside {
    display: grid;
    grid-template: 1fr / minmax(0, 1fr);
    gap: var(--gap);
  }
  .empty {
    display: grid;
    flex: 1;
    place-items: center;
    padding: 2rem;
  }
  @media (width < 60rem) {
    .score {
      grid-template: auto minmax(32rem, 1fr) / minmax(0, 1fr);
    }
    aside {
      grid-template-columns: repeat(auto-fit, minmax(17rem, 1fr));
    }
  }
</style>
