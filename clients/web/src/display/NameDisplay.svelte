<!-- /display without a name: asks for one, and offers those that the server knows. -->
<script lang="ts">
  import { onMount } from "svelte";
  import Page from "../shell/Page.svelte";
  import { displayPath } from "../shell/route";
  import { Session } from "../state/session.svelte";

  // Names offered. Any other can be typed.
  const MOST_OFFERED = 24;

  const { server }: { server: string | undefined } = $props();
  const { client } = Session.current();

  let name = $state("");
  let known: string[] = $state.raw([]);
  onMount(() =>
    client.watch("displays", ({ displays }) => (known = displays.map((display) => display.name))),
  );

  function open(event: Event): void {
    event.preventDefault();
    location.assign(displayPath(name.trim(), server));
  }
</script>

<Page title="Name this display">
  <p class="muted">The operator and the score address it by that name.</p>
  <form onsubmit={open}>
    <input
      aria-label="Name"
      placeholder="foyer"
      maxlength="100"
      autocomplete="off"
      autocapitalize="off"
      bind:value={name}
    />
    <button class="primary" disabled={/^\.{0,2}$/.test(name.trim())}>Open</button>
  </form>
  <ul aria-label="Known displays">
    {#each known.slice(0, MOST_OFFERED) as each (each)}
      <li><a class="clip" href={displayPath(each, server)}>{each}</a></li>
    {/each}
  </ul>
</Page>

<style>
  ul {
    display: flex;
    flex-wrap: wrap;
    justify-content: center;
    gap: 0.5rem;
  }
  a {
    display: block;
    max-width: 16rem;
    padding: 0.7rem 1rem;
    border: 1px solid var(--line);
    border-radius: var(--radius);
    text-decoration: none;
  }
</style>
