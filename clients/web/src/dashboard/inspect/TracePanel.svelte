<script lang="ts">
  import type { NumberedLine } from "../../state/trace-log";
  import { clockTime } from "../../text/format";
  import type { LineKind } from "../../text/records";
  import Badge from "../../widgets/Badge.svelte";
  import Panel from "../../widgets/Panel.svelte";
  import { Workbench } from "../workbench.svelte";
  import Evaluate from "./Evaluate.svelte";

  // Lines in the page at once, in full and in brief. A filter reaches the older ones that the log keeps.
  const LINES_SHOWN = 200;
  const LINES_IN_BRIEF = 30;
  // Pixels from the end that still count as being at the end.
  const SLACK = 24;
  const FILTERS: Record<string, LineKind[]> = {
    All: ["event", "missed", "cue", "error", "warning", "other"],
    Events: ["event", "missed"],
    Cues: ["cue"],
    Problems: ["error", "warning", "missed"],
  };
  const IN_BRIEF: LineKind[] = ["missed", "cue", "error", "warning"];

  /** In brief it has only the latest cues and problems, and no tools. */
  const { brief = false }: { brief?: boolean } = $props();
  const { monitor } = Workbench.current();

  let list: HTMLElement | undefined = $state();
  let lines: NumberedLine[] = $state.raw([]);
  let filter = $state("All");
  let search = $state("");
  /** The user has scrolled up to read, so the lines hold still. */
  let held = $state(false);
  let lastTop = 0;

  function scrolled({ scrollTop, scrollHeight, clientHeight }: HTMLElement): void {
    const atEnd = scrollHeight - scrollTop - clientHeight <= SLACK;
    if (atEnd) held = false;
    else if (scrollTop < lastTop) held = true;
    lastTop = scrollTop;
  }

  function clear(): void {
    monitor.clearTrace();
    held = false;
  }

  $effect(() => {
    void [filter, search];
    held = false;
  });
  $effect(() => {
    if (held) return;
    lines = brief
      ? monitor.linesOfScore(IN_BRIEF, LINES_IN_BRIEF)
      : monitor.lines(FILTERS[filter] ?? [], search, LINES_SHOWN);
  });
  $effect(() => {
    void lines;
    if (!list) return;
    list.scrollTop = list.scrollHeight;
    lastTop = list.scrollTop;
  });
</script>

<Panel title={brief ? "Latest cues" : "Trace"}>
  {#snippet tools()}{#if !brief}
      <div class="filters" role="group" aria-label="Show">
        {#each Object.keys(FILTERS) as name (name)}
          <button class="quiet" aria-pressed={filter === name} onclick={() => (filter = name)}>
            {name}
            {#if name === "Problems" && monitor.errors > 0}<Badge count={monitor.errors} />{/if}
          </button>
        {/each}
      </div>
      <input type="search" aria-label="Filter the trace" placeholder="Filter" bind:value={search} />
      <button class="quiet" onclick={clear}>Clear</button>
    {/if}{/snippet}
  <div class="lines">
    <!-- svelte-ignore a11y_no_noninteractive_tabindex (it scrolls, which the keyboard must reach) -->
    <ol
      class="code"
      aria-label="Records"
      tabindex="0"
      bind:this={list}
      onscroll={(event) => scrolled(event.currentTarget)}
    >
      {#each lines as { id, t, kind, head, text } (id)}
        <li class={kind}>
          <time>{t === undefined ? "" : clockTime(t)}</time> <b>{head}</b> <span>{text}</span>
        </li>
      {/each}
    </ol>
    {#if lines.length === 0}
      <p class="muted">
        {search || filter !== "All" ? "Nothing matches." : "What the score sends appears here."}
      </p>
    {/if}
    {#if held}<button class="primary" onclick={() => (held = false)}>Show the latest</button>{/if}
  </div>
  {#if !brief}<Evaluate />{/if}
</Panel>

<style>
  .filters {
    display: flex;
  }
  input {
    flex: 1 1 4rem;
    width: 4rem;
    max-width: 16rem;
  }
  .lines {
    position: relative;
    flex: 1;
    min-height: 4rem;
  }
  .lines > * {
    position: absolute;
  }
  .lines button {
    right: 1.25rem;
    bottom: 0.25rem;
  }
  ol {
    inset: 0;
    overflow-y: auto;
    overflow-anchor: none;
    line-height: 1.6;
    mask-image: linear-gradient(#0004, #000 0.5rem);
  }
  ol:focus-visible {
    outline-offset: -2px;
  }
  li {
    display: grid;
    grid-template-columns: 8ch 13ch minmax(0, 1fr);
    gap: 1.5ch;
    overflow-wrap: anywhere;
  }
  time {
    color: var(--muted);
    text-align: right;
  }
  b {
    font-weight: 400;
  }
  .event,
  .other {
    color: var(--muted);
  }
  .cue b {
    color: var(--cue);
  }
  .error,
  .missed {
    color: var(--bad);
  }
  .warning {
    color: var(--warn);
  }
  @media (width < 40rem) {
    li {
      grid-template-columns: 7ch 10ch minmax(0, 1fr);
      gap: 1ch;
      font-size: 0.75rem;
    }
  }
</style>
