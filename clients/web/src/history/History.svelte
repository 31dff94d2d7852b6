<!-- Logged performances: a server's own, or on a hub those of every server. -->
<script lang="ts">
  import type { LogState } from "@colla/client";
  import { onMount, untrack } from "svelte";
  import Alarms from "../shell/Alarms.svelte";
  import Masthead from "../shell/Masthead.svelte";
  import { Session } from "../state/session.svelte";
  import { Archive } from "./archive.svelte";
  import TakeList from "./TakeList.svelte";
  import TakeView from "./TakeView.svelte";

  // Milliseconds between the last key and the search. Shorter feels livelier, and asks more often.
  const SEARCH_DELAY = 150;

  const session = Session.current();
  const archive = new Archive(session);
  const query = new URLSearchParams(location.search);
  const server = query.get("server") ?? undefined;

  let search = $state("");
  let log: LogState | undefined = $state.raw();
  /** The take to open unasked: the one that the address names, or else the newest. */
  let first = query.get("take");

  const revision = $derived(log?.revision);
  const disabled = $derived(log?.enabled === false);
  const [open] = $derived(archive.takes);

  onMount(() => session.client.watch("log", (state) => (log = state)));

  $effect(() => {
    void revision;
    const words = search.trim();
    if (!session.online || disabled) return undefined;
    const timer = setTimeout(() => archive.find(words, server), SEARCH_DELAY);
    return () => clearTimeout(timer);
  });

  $effect(() => {
    const { list } = archive;
    if (!list) return;
    untrack(() => {
      const listed = list.find(({ id }) => id === open?.summary.id);
      // The open take is fetched again when it has ended.
      const id = open ? listed?.state !== open.summary.state && listed?.id : (first ?? list[0]?.id);
      first = null;
      if (id) void archive.open(id);
    });
  });

  $effect(() => {
    if (!archive.list) return;
    const address = new URLSearchParams({
      ...(server !== undefined && { server }),
      ...(open && { take: open.summary.id }),
    });
    history.replaceState(null, "", `/history?${address}`.replace(/\?$/, ""));
  });
</script>

<div class="history">
  <Masthead title={server === undefined ? "History" : `History of ${server}`}>
    <a href="/">{session.hub ? "Overview" : "Dashboard"}</a>
  </Masthead>
  <Alarms alarms={session.status?.alarms} />
  <main>
    <section class="card list" aria-label="Performances">
      <input
        type="search"
        aria-label="Search"
        placeholder={session.hub ? "Score, server or date" : "Score or date"}
        bind:value={search}
      />
      {#if disabled}
        <p class="muted">This server keeps no log.</p>
      {:else if archive.list?.length === 0}
        <p class="muted">{search.trim() ? "No performance matches." : "Nothing has been performed yet."}</p>
      {:else}
        <TakeList {archive} />
      {/if}
    </section>
    {#if open}
      <TakeView {archive} take={open} />
    {:else}
      <p class="card empty muted">Every run is logged. Choose one to see how it went.</p>
    {/if}
  </main>
</div>

<style>
  .history {
    display: flex;
    flex: 1;
    flex-direction: column;
    gap: var(--gap);
    padding: var(--gap) 1rem 1rem;
  }
  main {
    display: grid;
    flex: 1;
    grid-template-columns: 20rem minmax(0, 1fr);
    gap: var(--gap);
  }
  .list {
    display: flex;
    flex-direction: column;
    gap: 0.5rem;
    height: 0;
    min-height: 100%;
    padding: 0.5rem;
  }
  input {
    flex: none;
  }
  .list p {
    padding: 1rem;
    text-align: center;
  }
  .empty {
    display: grid;
    place-content: center;
    padding: 2rem;
  }
  @media (width < 58rem) {
    main {
      grid-template: auto 1fr / minmax(0, 1fr);
    }
    .list {
      height: auto;
      min-height: 0;
      max-height: 17rem;
    }
  }
</style>
