<!-- The head of a view: its title, its links and the state of the connection. -->
<script lang="ts">
  import type { Snippet } from "svelte";
  import { Session } from "../state/session.svelte";

  const { title, children }: { title: string; children?: Snippet } = $props();
  const session = Session.current();
</script>

<header>
  <img src="/icon.svg" alt="" width="28" height="28" />
  <h1 class="clip">{title}</h1>
  {@render children?.()}
  <p class:online={session.online} role="status" aria-label="Connection">
    {session.online ? "Online" : "Offline"}
  </p>
</header>

<style>
  header {
    display: flex;
    align-items: center;
    gap: 0.75rem;
    min-width: 0;
    min-height: 2.25rem;
  }
  h1 {
    margin-right: auto;
    font-size: 1.125rem;
    font-weight: 600;
  }
  header :global(a) {
    padding: 0.5rem;
    color: var(--focus);
    text-decoration: none;
  }
  p {
    display: flex;
    align-items: center;
    gap: 0.5rem;
    color: var(--bad);
  }
  p::before {
    content: "";
    width: 0.5rem;
    height: 0.5rem;
    border-radius: 50%;
    background: currentColor;
  }
  .online {
    color: var(--muted);
  }
  .online::before {
    background: var(--good);
  }
</style>
