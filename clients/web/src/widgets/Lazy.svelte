<script lang="ts" module>
  const fetched = new WeakSet<object>();
</script>

<!-- Shows a component that is fetched when it is first wanted. Offline it waits, since a browser remembers a failed import. -->
<script lang="ts">
  import type { Component } from "svelte";

  const { load, online }: { load: () => Promise<{ default: Component }>; online: boolean } = $props();

  let Loaded: Component | undefined = $state.raw();
  let failed = $state(false);

  $effect(() => {
    if (Loaded || !(online || fetched.has(load))) return;
    load().then(
      (module) => {
        fetched.add(load);
        Loaded = module.default;
      },
      () => (failed = true),
    );
  });
</script>

{#if Loaded}
  <Loaded />
{:else if failed}
  <p class="muted" role="alert">
    This part of the page could not be fetched. <button onclick={() => location.reload()}
      >Reload the page</button
    >
  </p>
{:else if !online}
  <p class="muted">This opens when the server is back.</p>
{/if}

<style>
  p {
    display: grid;
    gap: 1rem;
    margin: auto;
    padding: 2rem;
    justify-items: center;
  }
</style>
