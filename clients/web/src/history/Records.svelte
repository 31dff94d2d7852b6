<!-- The records just before a moment of a take. It holds one page of them, however long the take. -->
<script lang="ts">
  import type { PerformancePage } from "@colla/client";
  import { countWhile } from "../score/search";
  import { Session } from "../state/session.svelte";
  import { clockTime } from "../text/format";
  import { lineOf, type Line } from "../text/records";

  // Seconds before the moment at which a page begins, so that a jump shows what led up to it.
  const LEAD = 10;
  const LINES = 30;

  const { id, t, duration }: { id: string; t: number; duration: number } = $props();
  const session = Session.current();

  let held = $state.raw({ from: Infinity, until: -Infinity, lines: [] as Line[] });
  let fetching = $state(false);
  let fault = $state("");

  const count = $derived(countWhile(held.lines, (line) => (line.t ?? 0) <= t));
  const shown = $derived(held.lines.slice(Math.max(0, count - LINES), count).reverse());

  async function read(from: number): Promise<typeof held> {
    const end = duration;
    const { records, next } = (await session.client.request("readPerformance", { id, from })).result
      .value as PerformancePage;
    // A take that is still running may gain records after its present end.
    const until = next ? (records.at(-1)?.t ?? from) : end;
    return { from, until, lines: records.flatMap((record) => lineOf(record) ?? []) };
  }

  async function fetchAround(moment: number): Promise<void> {
    fetching = true;
    try {
      const page = await read(Math.max(0, moment - LEAD));
      // In a flood of records, a page ends before the moment is reached.
      const reaching = page.until >= moment ? page : await read(moment);
      held = { ...reaching, until: Math.max(moment, reaching.until) };
    } catch (error) {
      fault = (error as Error).message;
    }
    fetching = false;
  }

  $effect(() => {
    if (session.online) fault = "";
  });
  $effect(() => {
    if (session.online && !fetching && !fault && (t < held.from || t > held.until)) void fetchAround(t);
  });
</script>

<section class="card" aria-label="Records">
  {#if fault}<p class="error">{fault}</p>{/if}
  <ol class="code">
    {#each shown as line (line)}
      <li class="clip">
        <span class="muted">{clockTime(line.t ?? 0)}</span> <b class={line.kind}>{line.head}</b>
        {line.text}
      </li>
    {/each}
  </ol>
</section>

<style>
  section {
    height: 0;
    min-height: 100%;
    padding: 0.6rem 0.875rem;
    overflow: hidden;
  }
  ol {
    height: 100%;
    mask-image: linear-gradient(#000 70%, transparent);
  }
  li {
    font-size: 0.75rem;
    line-height: 1.6;
  }
  b {
    font-weight: 400;
  }
  .cue {
    color: var(--cue);
  }
  .missed,
  .error {
    color: var(--bad);
  }
  .warning {
    color: var(--warn);
  }
</style>
