<!-- The open take: its figures, its curves over those of the compared takes, and its playback. -->
<script lang="ts">
  import { PerformanceSummary_State as State, TransportState } from "@colla/client";
  import { dateText, durationText } from "../shell/dates";
  import Dialog from "../shell/Dialog.svelte";
  import { Session } from "../state/session.svelte";
  import { baseName, counted } from "../text/format";
  import Icon from "../widgets/Icon.svelte";
  import type { Archive } from "./archive.svelte";
  import Curves from "./Curves.svelte";
  import Playback from "./Playback.svelte";
  import { placeAt, timeOf, type Take } from "./takes";

  // Milliseconds for which the browser can fetch an export from the page's memory.
  const DOWNLOAD_TIME = 60_000;

  const { archive, take }: { archive: Archive; take: Take } = $props();
  const session = Session.current();

  let exporting = $state(false);
  let deleting = $state(false);

  const { summary, performance } = $derived(take);
  const id = $derived(summary.id);
  const title = $derived(baseName(summary.scoreName) || "No score");
  /** Seconds into the take. Another take begins at its top. */
  let t = $derived.by(() => (void id, 0));
  const facts = $derived([
    dateText(summary.started),
    summary.server,
    summary.mode === TransportState.PLAYING ? "played as written" : "followed",
    durationText(summary.duration),
    counted(Number(summary.events), "event"),
    `${summary.missed} missed`,
    counted(Number(summary.messages), "message"),
    summary.errors > 0n && counted(Number(summary.errors), "error"),
  ]);
  const cautions = $derived(
    [
      summary.state === State.INTERRUPTED && "The server died during this take.",
      summary.state === State.RUNNING && "It is still running.",
      summary.lost > 0n && `${counted(Number(summary.lost), "record")} could not be written.`,
      summary.trimmed > 0 && `Retention has removed its first ${durationText(summary.trimmed)}.`,
      archive.takes.some((other) => other.summary.scoreDigest !== summary.scoreDigest) &&
        "The compared takes are of different scores or versions, so their bars may not match.",
    ].filter(Boolean),
  );
  const refusal = $derived(
    summary.state === State.RUNNING ? "It is still running" : session.refusal("deletePerformance"),
  );

  async function download(format: "json" | "csv"): Promise<void> {
    const name = `${title.replace(/\.\w+$/, "")}-${id}.${format === "csv" ? "csv" : "jsonl"}`;
    const chunks: Blob[] = [];
    // As blobs, which the browser may keep on disk.
    for await (const text of session.client.exportPerformance(id, format)) chunks.push(new Blob([text]));
    const href = URL.createObjectURL(new Blob(chunks, { type: "application/octet-stream" }));
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_TIME);
  }

  async function save(format: "json" | "csv"): Promise<void> {
    exporting = true;
    await session.attempt(download(format));
    exporting = false;
  }

  function remove(): void {
    deleting = false;
    void archive.delete(id);
  }
</script>

<article aria-label="Take">
  <header class="card">
    <div>
      <h2 class="clip" title={summary.scoreName}>{title} <code class="muted">{id}</code></h2>
      <p class="muted">{facts.filter(Boolean).join(" · ")}</p>
      {#if cautions.length > 0}<p class="caution">{cautions.join(" ")}</p>{/if}
      {#each performance.recordings as path (path)}<p class="muted clip">
          Recorded in <code>{path}</code>
        </p>{/each}
    </div>
    <fieldset disabled={!session.online || exporting} aria-busy={exporting}>
      <button aria-label="Export CSV" onclick={() => save("csv")}><Icon name="download" />CSV</button>
      <button aria-label="Export JSON" onclick={() => save("json")}><Icon name="download" />JSON</button>
      <button
        aria-label="Delete"
        title={refusal || "Delete"}
        disabled={!!refusal}
        onclick={() => (deleting = true)}
      >
        <Icon name="trash" />
      </button>
    </fieldset>
  </header>
  <Curves
    takes={archive.takes}
    timeline={take.timeline}
    cursor={placeAt(performance.steps, t, take.timeline).beat}
    onpick={(beat) => (t = timeOf(performance.steps, beat))}
  />
  {#key id}<Playback {take} bind:t />{/key}
</article>

{#if deleting}
  <Dialog title="Delete this take?" onclose={() => (deleting = false)}>
    <p>{title} of {dateText(summary.started)} is removed from the log for good.</p>
    <fieldset class="confirm">
      <button onclick={() => (deleting = false)}>Keep it</button>
      <button class="danger" onclick={remove}>Delete for good</button>
    </fieldset>
  </Dialog>
{/if}

<style>
  article {
    display: grid;
    grid-template: auto auto 1fr / minmax(0, 1fr);
    gap: var(--gap);
  }
  header {
    display: flex;
    flex-wrap: wrap;
    align-items: center;
    gap: 0.5rem 1rem;
    padding: 0.7rem 1rem;
  }
  header div {
    flex: 1 1 20rem;
    min-width: 0;
  }
  h2 {
    font-size: 1.25rem;
    font-weight: 600;
  }
  h2 code {
    margin-left: 0.5rem;
    font-weight: 400;
  }
  p {
    overflow-wrap: anywhere;
  }
  .caution {
    color: var(--warn);
  }
  fieldset {
    display: flex;
    gap: 0.5rem;
  }
  .confirm {
    justify-content: end;
  }
  .danger {
    border-color: var(--bad);
    color: var(--bad);
  }
</style>
