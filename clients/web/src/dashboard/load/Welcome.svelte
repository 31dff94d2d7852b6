<!-- What a new user sees: no score is loaded. -->
<script lang="ts">
  import { pickedFiles } from "../../score/picked-files";
  import { Session } from "../../state/session.svelte";
  import FileButton from "../../widgets/FileButton.svelte";
  import { Workbench } from "../workbench.svelte";
  import sample from "./sample.asco?raw";

  const workbench = Workbench.current();
  const { loader } = workbench;
  const session = Session.current();
  const refusal = $derived(session.refusal("addPiece"));

  async function trySample(): Promise<void> {
    const { client, status } = session;
    await client.loadScore({ name: "sample.asco", content: sample });
    // An input that someone has chosen is theirs to keep.
    if ((status?.input?.kind.case ?? "none") !== "none") return;
    await client.selectInput("player");
    await client.transport("start");
  }
</script>

<section class="card" aria-label="Getting started">
  <h2>Load a score to begin</h2>
  <ol>
    <li>
      <b>Drop a score on this page</b> MusicXML, MIDI, or an Antescofo file with the files that it inserts.
    </li>
    <li>
      <b>Choose an input</b> Under Setup: a microphone, a MIDI port, a recording or the synthesised player.
    </li>
    <li>
      <b>Press Start</b> Colla follows the musician and sends each cue in time. Play runs without listening.
    </li>
  </ol>
  <fieldset disabled={refusal !== ""} title={refusal || undefined}>
    <FileButton choose="files" primary onpick={(files) => loader.open(pickedFiles(files))}
      >Choose a score</FileButton
    >
    <button onclick={() => session.attempt(trySample())}>Try a sample</button>
    {#if workbench.pieces.length > 0}<button onclick={() => workbench.show("score")}>Open the library</button
      >{/if}
  </fieldset>
</section>

<style>
  section {
    display: grid;
    place-content: center;
    gap: 2rem;
    padding: 2rem 1.5rem;
  }
  h2 {
    font-size: clamp(1.5rem, 2.9vw, 2.25rem);
    font-weight: 600;
    letter-spacing: -0.02em;
    text-align: center;
  }
  ol {
    display: flex;
    flex-wrap: wrap;
    gap: 1.25rem 2.5rem;
    max-width: 56rem;
    color: var(--muted);
    counter-reset: step;
  }
  li {
    flex: 1 1 11rem;
    padding-top: 0.75rem;
    border-top: 1px solid var(--line);
  }
  b {
    display: block;
    margin-bottom: 0.25rem;
    color: var(--text);
    font-size: 1rem;
    font-weight: 600;
  }
  b::before {
    content: counter(step);
    counter-increment: step;
    margin-right: 0.5rem;
    color: var(--now);
  }
  fieldset {
    --control: 2.75rem;
    display: flex;
    flex-wrap: wrap;
    justify-content: center;
    gap: 0.5rem;
    font-size: 0.9375rem;
  }
</style>
