<!-- Picks the view, and holds what all views share: the title, the offline banner and the notice. -->
<script lang="ts">
  import { Client } from "@colla/client";
  import type { Component } from "svelte";
  import Page from "./shell/Page.svelte";
  import { routeOf } from "./shell/route";
  import { Session } from "./state/session.svelte";
  import Icon from "./widgets/Icon.svelte";

  // Each view is fetched when it is opened, so that a display never loads the editor.
  const VIEWS: Partial<Record<string, () => Promise<{ default: Component }>>> = {
    dashboard: () => import("./dashboard/Dashboard.svelte"),
  };

  const route = routeOf(location);
  const session = Session.open(
    new Client(location.origin, {
      name: route.view === "home" ? "dashboard" : route.view,
      ...(route.view === "display" && { display: route.name, server: route.server }),
    }),
  );
  const view = $derived(route.view !== "home" ? route.view : session.hub ? "overview" : "dashboard");
  const load = $derived(VIEWS[view]);
  const offline = $derived(session.connection.state === "offline");
  const title = $derived([offline && "Offline", session.title, "Colla"].filter(Boolean).join(" · "));
</script>

<svelte:head><title>{title}</title></svelte:head>

<div class="app">
  {#if offline}
    <p class="offline" role="alert">
      <strong>Offline.</strong> Reconnecting to the server. What you see is not live, and nothing is sent.
    </p>
  {/if}
  {#if !load}
    <Page title="There is no such page"><a href="/">Open the dashboard</a></Page>
  {:else if session.server}
    {#await load() then { default: View }}
      <View />
    {/await}
  {/if}
</div>

{#if session.notice}
  <div class="notice" role="alert">
    <p>{session.notice}</p>
    <button class="quiet" aria-label="Dismiss" onclick={() => session.notify("")}
      ><Icon name="close" /></button
    >
  </div>
{/if}

<style>
  .app {
    display: flex;
    flex-direction: column;
    min-height: 100dvh;
  }
  .offline {
    position: sticky;
    top: 0;
    z-index: 2;
    padding: 0.6rem 1rem;
    background: #8f2a2a;
    color: #fff;
    font-size: 1rem;
    text-align: center;
  }
  .notice {
    position: fixed;
    inset: auto 1rem 1.5rem;
    z-index: 3;
    display: flex;
    align-items: center;
    gap: 0.75rem;
    width: fit-content;
    max-width: min(44rem, 100vw - 2rem);
    margin-inline: auto;
    padding: 0.4rem 0.4rem 0.4rem 1rem;
    border: 1px solid var(--bad);
    border-radius: var(--radius);
    background: #2a1719;
    box-shadow: 0 0.5rem 2rem #000a;
    font-size: 1rem;
    overflow-wrap: anywhere;
  }
</style>
