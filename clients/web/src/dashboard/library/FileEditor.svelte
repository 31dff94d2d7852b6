<!-- One file: its tools, what stands in the way of saving it, the editor, and the compiler's findings. -->
<script lang="ts" module>
  import type { FunctionInfo } from "@colla/client";

  let functions: FunctionInfo[] = [];
</script>

<script lang="ts">
  import { CollaError, Severity, type Diagnostic, type Roles } from "@colla/client";
  import type { ScoreDocument } from "../../editor/document.svelte";
  import Editor from "../../editor/Editor.svelte";
  import { Session } from "../../state/session.svelte";
  import { baseName, counted, stem, unusedName } from "../../text/format";
  import Diagnostics from "../../widgets/Diagnostics.svelte";
  import Guard from "../../widgets/Guard.svelte";
  import Icon from "../../widgets/Icon.svelte";
  import PartsForm from "../load/PartsForm.svelte";
  import { Workbench } from "../workbench.svelte";

  // Milliseconds without a keystroke before the text is checked. Shorter nags at half-written lines.
  const TYPING_PAUSE = 400;

  const { document, isLoaded }: { document: ScoreDocument; isLoaded: boolean } = $props();
  const session = Session.current();
  const { client } = session;
  const workbench = Workbench.current();
  const { editing, loader } = workbench;

  let editor: Editor;
  let diagnostics: Diagnostic[] = $state.raw([]);
  let checked = $state(false);
  /** What was wrong with the selection that was last run. */
  let ranWith: Diagnostic[] = $state.raw([]);

  const { piece } = $derived(editing);
  const refusal = $derived(session.refusal("saveFile"));
  const isGone = $derived(!document.saved && (piece !== undefined || editing.fault !== ""));
  const fixed = $derived(document.saved?.writable === false);
  // Offline, typing goes on: the edits wait in the browser.
  const readonly = $derived(fixed || session.locked || (session.online && refusal !== ""));
  const event = $derived(isLoaded ? session.timeline?.event(session.position?.event)?.place : undefined);
  const errors = $derived(diagnostics.filter(({ severity }) => severity !== Severity.WARNING).length);
  const status = $derived(document.dirty ? "Unsaved" : fixed ? "Read-only" : "Saved");

  $effect(() => {
    if (session.online && functions.length === 0)
      client.listFunctions().then(
        (all) => (functions = all),
        () => (functions = []),
      );
  });

  $effect(() => {
    const { piece: name, name: file, text } = document;
    checked = false;
    if (
      !piece ||
      !document.saved ||
      document.saved.imported ||
      (fixed && !text) ||
      session.refusal("checkFile")
    )
      return undefined;
    let wanted = true;
    const check = async (): Promise<void> => {
      const found = await client.checkFile({ piece: name, file, text }).catch(() => undefined);
      if (wanted) [diagnostics, checked] = [found ?? [], found !== undefined];
    };
    const timer = setTimeout(check, TYPING_PAUSE);
    return () => {
      wanted = false;
      clearTimeout(timer);
    };
  });

  const save = (overwrite = false): Promise<boolean> => session.attempt(editing.save(document, overwrite));

  async function load(): Promise<void> {
    const name = document.piece;
    for (const each of editing.documents.filter(({ dirty }) => dirty)) await editing.save(each);
    loader.load(name);
  }

  async function run(): Promise<void> {
    try {
      ranWith = await client.evaluate(editor.selection());
    } catch (error) {
      if (!(error instanceof CollaError) || error.diagnostics.length === 0) throw error;
      ranWith = error.diagnostics;
    }
  }

  async function arrange(parts: Roles): Promise<void> {
    const name = document.piece;
    await client.arrangePiece(name, { parts });
    loader.load(name);
  }

  /** Makes a piece of the library from the texts as they are in the editor. */
  async function copy(): Promise<void> {
    const source = editing.documents.find(({ name }) => name === piece?.main) ?? document;
    const folder = source.name.slice(0, -baseName(source.name).length);
    const inserts = editing.documents.filter(
      (each) => each !== source && each.text && !each.saved?.imported && each.name.startsWith(folder),
    );
    const { piece: made } = await client.addPiece(
      {
        name: source.saved?.imported ? `${stem(source.name)}.asco` : baseName(source.name),
        content: source.text,
      },
      inserts.map(({ name, text }) => ({ name: name.slice(folder.length), content: text })),
      {
        name: unusedName(
          document.piece || stem(source.name),
          workbench.pieces.map(({ name }) => name),
        ),
      },
    );
    editing.open(made.name);
  }

  function download(): void {
    const link = window.document.createElement("a");
    link.href = URL.createObjectURL(new Blob([document.text], { type: "application/octet-stream" }));
    link.download = document.saved?.imported ? `${stem(document.name)}.asco` : baseName(document.name);
    link.click();
    URL.revokeObjectURL(link.href);
  }

  function shortcut(event: KeyboardEvent): void {
    if (event.key !== "s" || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    if (document.dirty) void save();
  }
</script>

<svelte:window onkeydown={shortcut} />

<section class="card" aria-label="Editor">
  <header class="row">
    <h2 class="clip">{baseName(document.name)}</h2>
    <output class="muted" class:unsaved={document.dirty} aria-label="Saving">{status}</output>
    <div class="row">
      <button class="quiet" aria-label="Download" title="Download" onclick={download}
        ><Icon name="download" /></button
      >
      {#if document.dirty}
        <button
          class="quiet"
          title={document.saved && "Undo brings the edits back"}
          onclick={() => editing.discard(document)}>Discard</button
        >
      {/if}
      <Guard reason={refusal}>
        <button title={refusal || "Ctrl+Enter"} onclick={() => session.attempt(run())}>Run selection</button>
        {#if !fixed}
          <button
            disabled={!document.dirty || document.conflict || !piece}
            title={refusal || "Ctrl+S"}
            onclick={() => save()}>Save</button
          >
        {/if}
        <button
          class="primary"
          disabled={!piece || document.conflict}
          title={refusal || "Loading stops the run"}
          onclick={() => session.attempt(load())}
        >
          {editing.documents.some(({ dirty }) => dirty) ? "Save and load" : isLoaded ? "Load again" : "Load"}
        </button>
      </Guard>
    </div>
  </header>

  {#if document.unkept}
    <p class="note bad" role="alert">
      This browser cannot keep the edits. Save or download them before you leave the page.
    </p>
  {/if}
  {#if document.conflict}
    <div class="note warn row" role="alert">
      <p>
        Someone else has changed this file. Their lines are red, and yours green. Take what you want of
        theirs, then save.
      </p>
      <Guard reason={refusal}><button onclick={() => save(true)}>Save this version</button></Guard>
    </div>
  {:else if isGone || (fixed && document.text)}
    <div class="note row" class:warn={isGone} role="status">
      <p>
        {#if isGone}The server no longer has this file. Your edits are kept here.
        {:else if document.saved?.imported}This is the score that Colla makes of the file. To add cues, edit a
          copy.
        {:else}This score was sent by a client, so there is no file to save it to.{/if}
      </p>
      <Guard reason={refusal}
        ><button onclick={() => session.attempt(copy())}>Copy to a new piece</button></Guard
      >
    </div>
  {:else if fixed}
    <p class="note">This file is not text, or is too large to edit here.</p>
  {:else if refusal}
    <p class="note">
      {session.online
        ? `${refusal}, so the text cannot be edited.`
        : "Offline. Edits are kept in this browser until you can save them."}
    </p>
  {/if}
  {#if document.piece && document.name === piece?.main && (piece.availableParts?.parts.length ?? 0) > 1 && piece.availableParts}
    <div class="parts">
      {#key JSON.stringify([piece.parts, piece.availableParts])}
        <PartsForm
          parts={piece.availableParts}
          chosen={piece.parts}
          action="Load with these parts"
          onchoose={(parts) => session.attempt(arrange(parts))}
        />
      {/key}
    </div>
  {/if}

  <Editor
    bind:this={editor}
    bind:goal={editing.goal}
    {document}
    {readonly}
    {diagnostics}
    eventLine={event?.file === document.name ? event.line : undefined}
    known={() => ({
      functions,
      others: editing.documents.filter((each) => each !== document).map(({ text }) => text),
    })}
    onrun={() => session.attempt(run())}
  />

  <footer>
    {#if ranWith.length > 0}
      <div class="row" role="alert">
        <p>In the selection:</p>
        <button class="quiet" onclick={() => (ranWith = [])}>Dismiss</button>
      </div>
      <Diagnostics diagnostics={ranWith} --tallest="7rem" />
    {/if}
    <output aria-label="Check" class="muted" class:faulty={errors > 0}>
      {#if diagnostics.length > 0}{counted(errors, "error")}, {counted(
          diagnostics.length - errors,
          "warning",
        )}
      {:else if checked}No errors{/if}
    </output>
    {#if diagnostics.length > 0}
      <Diagnostics {diagnostics} ongo={(place) => editing.open(document.piece, place)} --tallest="7rem" />
    {/if}
  </footer>
</section>

<style>
  section {
    display: flex;
    flex-direction: column;
  }
  header,
  footer,
  .note,
  .parts {
    padding: 0.5rem 0.875rem;
  }
  header,
  .note,
  .parts {
    border-bottom: 1px solid var(--line);
  }
  header,
  header div,
  .note {
    flex-wrap: wrap;
  }
  header div {
    margin-left: auto;
  }
  h2 {
    font-size: 1rem;
    font-weight: 600;
  }
  .unsaved {
    color: var(--now);
  }
  .note {
    background: color-mix(in srgb, var(--ink, var(--muted)) 9%, transparent);
  }
  .note p,
  footer p {
    flex: 1 1 14rem;
  }
  .warn {
    --ink: var(--warn);
  }
  .bad {
    --ink: var(--bad);
  }
  .warn p,
  .bad {
    color: var(--ink);
  }
  footer {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    gap: 0.375rem;
    border-top: 1px solid var(--line);
  }
  footer output {
    min-height: 1.45em;
  }
  .faulty {
    color: var(--bad);
  }
</style>
