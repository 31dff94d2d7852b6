<!-- Picks the view, and holds what all views share: the title, the offline banner and the notice. -->
<script lang="ts">
  import { Client } from "@colla/client";
  import { Keyring } from "./access/keyring";
  import TokenPrompt from "./access/TokenPrompt.svelte";
  import NameDisplay from "./display/NameDisplay.svelte";
  import ResumeOffer from "./history/ResumeOffer.svelte";
  import Lazy from "./shell/Lazy.svelte";
  import Page from "./shell/Page.svelte";
  import { routeOf } from "./shell/route";
  import { Session } from "./state/session.svelte";
  import { sentence } from "./text/format";
  import Icon from "./widgets/Icon.svelte";

  // Milliseconds that a command may take to reach the server. Less refuses a stale cue sooner; more
  // lets commands through on poor Wi-Fi.
  const MAX_DELAY = 2000;

  const route = routeOf(location);
  const keyring = new Keyring(route.view);
  const client = new Client(location.origin, {
    name: route.view === "home" ? "dashboard" : route.view,
    token: keyring.takeFromAddress() ?? keyring.token,
    maxDelay: MAX_DELAY,
    ...(route.view === "display" && { display: route.name, server: route.server }),
  });
  const session = Session.open(client);

  const view = $derived(route.view !== "home" ? route.view : session.hub ? "overview" : "dashboard");
  const { connection } = $derived(session);
  const offline = $derived(connection.state === "offline" && !connection.needsToken);
  const viewName = $derived(
    route.view === "display"
      ? route.name
      : { remote: "Remote", history: "History", overview: "Hub" }[view as string],
  );
  const title = $derived(
    [offline && "Offline", viewName, session.title, "Colla"].filter(Boolean).join(" · "),
  );
  const mayResume = $derived(
    (view === "dashboard" || view === "remote") && !session.hub && session.may("resumePerformance"),
  );

  // A link that differs only in its fragment does not load the page again.
  function takeLink(): void {
    const token = keyring.takeFromAddress();
    if (token) client.useToken(token);
  }
</script>

<svelte:head><title>{title}</title></svelte:head>
<svelte:window onhashchange={takeLink} />

<div class="app">
  {#if offline}
    <p class="offline" role="alert">
      <strong>Offline.</strong> Reconnecting to the server. What you see is not live, and nothing is sent.
    </p>
  {/if}
  {#if mayResume}<ResumeOffer />{/if}
  <!-- Each view is fetched when it is opened, so that a display never loads the editor. -->
  {#if view === "unknown"}
    <Page title="There is no such page"><a href="/">Go to the first page</a></Page>
  {:else if !session.server}
    {#if connection.state === "offline" && !connection.needsToken}
      <Page title="Waiting for the server"><p class="muted">{sentence(connection.reason)}</p></Page>
    {/if}
  {:else if route.view === "display"}
    {#if session.hub && !route.server}
      <Page title="Which server's display?"><a href="/">Choose one in the overview</a></Page>
    {:else if route.name}
      <Lazy load={() => import("./display/Display.svelte")} props={{ name: route.name }} />
    {:else}
      <NameDisplay server={route.server} />
    {/if}
  {:else if view === "history"}
    {#if session.may("listPerformances")}
      <Lazy load={() => import("./history/History.svelte")} props={{}} />
    {:else}
      <Page title="The history is for an operator"
        ><p class="muted">This device has a viewer's token.</p></Page
      >
    {/if}
  {:else if view === "overview"}
    <Lazy load={() => import("./overview/Overview.svelte")} props={{}} />
  {:else if session.hub}
    <Page title="A hub has no remote"><p class="muted">Open it on the server that performs.</p></Page>
  {:else if view === "remote"}
    <Lazy load={() => import("./remote/Remote.svelte")} props={{}} />
  {:else}
    <Lazy load={() => import("./dashboard/Dashboard.svelte")} props={{}} />
  {/if}
</div>

<!-- Over the view, not in its place, so that an unsaved edit outlives a revoked token. -->
{#if connection.state === "offline" && connection.needsToken}<TokenPrompt
    {keyring}
    reason={connection.reason}
  />{/if}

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
    z-index: 20;
    padding: 0.6rem 1rem;
    background: #8f2a2a;
    color: #fff;
    font-size: 1rem;
    text-align: center;
  }
  .notice {
    position: fixed;
    inset: auto 1rem var(--notice-bottom, 1.5rem);
    z-index: 21;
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
