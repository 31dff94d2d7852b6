<!-- A hub's first page: every server, live. -->
<script lang="ts">
  import type { Overview } from "@colla/client";
  import { onMount } from "svelte";
  import ShareDialog from "../access/ShareDialog.svelte";
  import Alarms from "../shell/Alarms.svelte";
  import Masthead from "../shell/Masthead.svelte";
  import Page from "../shell/Page.svelte";
  import { Session } from "../state/session.svelte";
  import { counted } from "../text/format";
  import ServerCard from "./ServerCard.svelte";
  import { needsAttention } from "./servers";

  const session = Session.current();

  let overview: Overview | undefined = $state.raw();
  let search = $state("");
  let troubledOnly = $state(false);
  /** The server whose displays are being shared. */
  let sharing: string | undefined = $state();
  /** The hub's clock, for "last seen". */
  let now = $state(session.client.serverTime());

  onMount(() => session.client.watch("overview", (state) => (overview = state)));
  onMount(() => {
    const timer = setInterval(() => session.online && (now = session.client.serverTime()), 1000);
    return () => clearInterval(timer);
  });

  const servers = $derived(overview?.servers ?? []);
  const troubled = $derived(servers.filter(needsAttention));
  const shown = $derived(
    (troubledOnly ? troubled : servers).filter(({ name, scoreName }) =>
      `${name} ${scoreName}`.toLowerCase().includes(search.trim().toLowerCase()),
    ),
  );
</script>

<div class="overview">
  <Masthead title="Hub">
    {#if session.may("listPerformances")}<a href="/history">History</a>{/if}
  </Masthead>
  <Alarms alarms={overview?.alarms} />
  {#if servers.length > 0}
    <div class="tools">
      <p role="status" aria-label="Summary">
        {servers.filter(({ online }) => online).length} of {counted(servers.length, "server")} online
      </p>
      <button
        class:primary={troubledOnly}
        aria-pressed={troubledOnly}
        onclick={() => (troubledOnly = !troubledOnly)}
      >
        Needing attention <b class:some={troubled.length > 0}>{troubled.length}</b>
      </button>
      <input type="search" aria-label="Search" placeholder="Server or score" bind:value={search} />
    </div>
    <main class:stale={!session.online}>
      {#each shown as server (server.name)}
        <ServerCard {server} {now} onshare={() => (sharing = server.name)} />
      {:else}
        <p class="muted">No server matches.</p>
      {/each}
    </main>
  {:else if overview}
    <Page title="No server has reported yet">
      <p class="muted">Start one with <code>colla serve --nats URL --name NAME</code>.</p>
    </Page>
  {/if}
</div>

{#if sharing !== undefined}<ShareDialog
    display=""
    server={sharing}
    onclose={() => (sharing = undefined)}
  />{/if}

<style>
  .overview {
    display: flex;
    flex: 1;
    flex-direction: column;
    gap: var(--gap);
    padding: var(--gap) 1rem 1rem;
  }
  .tools {
    display: flex;
    flex-wrap: wrap;
    align-items: center;
    gap: 0.5rem;
  }
  .tools p {
    margin-right: auto;
    padding-right: 1rem;
    font-size: 1.25rem;
    font-weight: 600;
  }
  input {
    flex: 0 1 14rem;
    width: 8rem;
  }
  .some {
    color: var(--bad);
  }
  main {
    display: grid;
    grid-template-columns: repeat(auto-fill, minmax(min(20rem, 100%), 1fr));
    gap: var(--gap);
  }
  .stale {
    filter: grayscale(1) brightness(0.75);
  }
</style>
