<script lang="ts">
  import { Role } from "@colla/client";
  import { roleNames } from "../access/roles";
  import { Session } from "../state/session.svelte";
  import Badge from "../widgets/Badge.svelte";
  import Icon from "../widgets/Icon.svelte";
  import { Workbench, WORKSPACES } from "./workbench.svelte";

  const STATES = { connecting: "Connecting", online: "Online", offline: "Offline", closed: "Offline" };

  const session = Session.current();
  const workbench = Workbench.current();

  let sharing = $state(false);
  const lockRefusal = $derived(session.refusal("setDesk"));
</script>

<header>
  <div class="row name">
    <img src="/icon.svg" alt="" width="28" height="28" />
    <h1 class="clip" title={session.timeline?.score.name}>{session.title || "Colla"}</h1>
  </div>
  <nav aria-label="Workspaces">
    {#each Object.entries(WORKSPACES) as [key, name] (key)}
      <a href="#{key}" aria-current={workbench.workspace === key ? "page" : undefined}>
        {name}
        {#if key === "inspect" && workbench.monitor.errors > 0}<Badge count={workbench.monitor.errors} />{/if}
        {#if key === "score" && workbench.editing.unsaved.length > 0}
          <span class="lamp" role="img" aria-label="has unsaved edits" style:--tone="var(--now)"></span>
        {/if}
      </a>
    {/each}
  </nav>
  <div class="row tools">
    {#if workbench.microphone.on}
      <span
        class="microphone"
        role="img"
        aria-label="This browser's microphone is on"
        title="This browser's microphone is on"><Icon name="mic" /></span
      >
    {/if}
    <p class="row muted link" role="status" aria-label="Connection">
      <span class="lamp" style:--tone="var(--{session.online ? 'good' : 'bad'})"></span>
      <span class="word">{STATES[session.connection.state]}</span>
      {#if session.role < Role.AUTHOR}<span>{roleNames[session.role]}</span>{/if}
    </p>
    <!-- In a tab of its own, since this page may be the microphone. -->
    <a href="/history" target="_blank"><Icon name="history" /><span class="word">History</span></a>
    <button class="quiet" onclick={() => (sharing = true)}
      ><Icon name="share" /><span class="word">Share</span></button
    >
    <button
      class:primary={session.locked}
      aria-pressed={session.locked}
      disabled={lockRefusal !== ""}
      title={lockRefusal || "Refuses loading, editing and routing, for everyone"}
      onclick={() => session.attempt(session.client.setDesk({ locked: !session.locked }))}
    >
      <Icon name={session.locked ? "lock" : "unlock"} /><span class="word">Concert lock</span>
    </button>
  </div>
</header>

{#if sharing}
  {#await import("../access/ShareDialog.svelte") then { default: ShareDialog }}
    <ShareDialog onclose={() => (sharing = false)} />
  {:catch}
    <p class="muted" role="alert">The server cannot be reached, so there is nothing to share.</p>
  {/await}
{/if}

<style>
  header {
    display: grid;
    grid-template-columns: minmax(0, 1fr) auto minmax(max-content, 1fr);
    align-items: center;
    gap: 0.5rem 1rem;
  }
  .name {
    gap: 0.75rem;
  }
  h1 {
    font-size: 1.125rem;
    font-weight: 600;
  }
  nav {
    display: flex;
    padding: 0.1875rem;
    border-radius: var(--radius);
    background: var(--panel);
  }
  a {
    display: flex;
    align-items: center;
    justify-content: center;
    gap: 0.45rem;
    height: var(--control);
    padding: 0 0.5rem;
    border-radius: 0.45rem;
    color: var(--muted);
    font-weight: 500;
    text-decoration: none;
  }
  a:hover {
    color: var(--text);
  }
  nav a {
    flex: 1;
    min-width: 5.5rem;
    height: calc(var(--control) - 0.125rem);
  }
  nav [aria-current] {
    background: #2a303c;
    color: var(--text);
  }
  .tools {
    justify-content: end;
  }
  .link {
    margin-right: 0.25rem;
  }
  .microphone {
    display: flex;
    color: var(--bad);
  }
  @media (width < 64rem) {
    /* Still there for a screen reader. */
    .word {
      position: absolute;
      width: 1px;
      height: 1px;
      overflow: hidden;
      clip-path: inset(50%);
    }
  }
  @media (width < 44rem) {
    header {
      grid-template-columns: minmax(0, 1fr) auto;
    }
    nav {
      grid-area: 2 / span 2;
    }
    nav a {
      min-width: 0;
    }
  }
</style>
