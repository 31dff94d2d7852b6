<script lang="ts">
  import { pickedFiles } from "../../score/picked-files";
  import { Session } from "../../state/session.svelte";
  import FileButton from "../../widgets/FileButton.svelte";
  import Guard from "../../widgets/Guard.svelte";
  import Icon from "../../widgets/Icon.svelte";
  import NameForm from "../../widgets/NameForm.svelte";
  import Panel from "../../widgets/Panel.svelte";
  import { Workbench } from "../workbench.svelte";
  import Entry from "./Entry.svelte";

  const FIRST_TEXT = "BPM 60\n\nNOTE C4 1 Opening\n  print hello\n";

  /** The loaded piece's name, which is empty if it is not in the library. */
  const { loaded }: { loaded: string | undefined } = $props();
  const session = Session.current();
  const workbench = Workbench.current();
  const { editing, loader } = workbench;

  const refusal = $derived(session.refusal("addPiece"));
  // Unsaved edits stay listed after their piece has gone.
  const names = $derived([
    ...new Set([
      ...(loaded === "" ? [""] : []),
      ...workbench.pieces.map(({ name }) => name),
      ...editing.unsaved.map(({ piece }) => piece),
    ]),
  ]);

  function stateOf(name: string): { remark?: string; tone?: string } {
    const entry = workbench.pieces.find((piece) => piece.name === name);
    if (name === loaded) return { remark: "loaded", tone: "good" };
    return !entry
      ? { remark: "gone", tone: "warn" }
      : entry.problem
        ? { remark: "unreadable", tone: "bad" }
        : {};
  }

  async function create(name: string): Promise<void> {
    const { piece } = await session.client.addPiece({ name: `${name}.asco`, content: FIRST_TEXT }, [], {
      name,
    });
    editing.open(piece.name);
  }

  const add = (files: File[]): void => loader.open(pickedFiles(files));
</script>

<Panel title="Library" {refusal}>
  <ul aria-label="Pieces">
    {#each names as name (name)}
      <Entry
        name={name || (loaded === "" ? session.title : "An earlier score")}
        {...stateOf(name)}
        open={name === editing.name}
        unsaved={editing.unsaved.some(({ piece }) => piece === name)}
        onopen={() => editing.open(name)}
      />
    {/each}
  </ul>
  <Guard reason={refusal}>
    <div class="row">
      <FileButton choose="files" onpick={add}><Icon name="file" />Load score</FileButton>
      <FileButton choose="folder" onpick={add}><Icon name="folder" />Load folder</FileButton>
    </div>
    <NameForm
      label="Name of a new piece"
      placeholder="A new piece"
      action="Create"
      onname={(name) => session.attempt(create(name))}
    />
  </Guard>
</Panel>

<style>
  ul {
    flex: 1 1 0;
    min-height: 7rem;
    margin-inline: -0.375rem;
    overflow-y: auto;
  }
  div > :global(button) {
    flex: 1;
    padding-inline: 0.5rem;
  }
</style>
