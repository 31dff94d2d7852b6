<script lang="ts">
  import type { Clients_Client } from "@colla/client";
  import { roleNames } from "../../access/roles";
  import { Session } from "../../state/session.svelte";
  import { counted } from "../../text/format";
  import Panel from "../../widgets/Panel.svelte";

  // Rows in the page. An audience's phones are not read one by one, and come after those who can steer.
  const MOST_SHOWN = 100;

  const { clients }: { clients: Clients_Client[] | undefined } = $props();
  const session = Session.current();
  const byRole = $derived([...(clients ?? [])].sort((a, b) => b.role - a.role));
</script>

<Panel title="Connected">
  {#snippet tools()}<span class="muted">{counted(session.status?.clients ?? 0, "client")}</span>{/snippet}
  {#if clients}
    <!-- svelte-ignore a11y_no_noninteractive_tabindex (it scrolls, which the keyboard must reach) -->
    <ul aria-label="Clients" tabindex="0">
      {#each byRole.slice(0, MOST_SHOWN) as { id, name, display, address, role } (id)}
        <li>
          <span class="clip">{display ? `display ${display}` : name || "unnamed"}</span>
          <span class="muted clip">{address}</span>
          <span class="muted">{roleNames[role] ?? ""}</span>
        </li>
      {/each}
      {#if byRole.length > MOST_SHOWN}<li class="muted">and {byRole.length - MOST_SHOWN} more</li>{/if}
    </ul>
  {:else}
    <p class="muted">Only an operator sees who they are.</p>
  {/if}
</Panel>

<style>
  ul {
    max-height: 14rem;
    overflow-y: auto;
  }
  li {
    display: grid;
    grid-template-columns: minmax(0, 1fr) minmax(0, 1fr) 4rem;
    gap: 0.75rem;
    padding-block: 0.375rem;
    border-top: 1px solid #1d222b;
  }
  li > :nth-child(3) {
    text-align: right;
  }
</style>
