<!-- A page that says one thing, or asks for one. -->
<script lang="ts">
  import type { Snippet } from "svelte";

  const { title, children }: { title: string; children?: Snippet } = $props();
</script>

<main>
  <img src="/icon.svg" alt="" width="48" height="48" />
  <h1>{title}</h1>
  {@render children?.()}
</main>

<style>
  main {
    --control: 3rem;
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    justify-items: center;
    gap: 1rem;
    width: min(28rem, 100%);
    margin: auto;
    padding: 1.5rem 1.5rem 12vh;
    font-size: 1rem;
    text-align: center;
  }
  h1 {
    font-size: 1.5rem;
    font-weight: 600;
  }
  main :global(form) {
    display: flex;
    gap: 0.5rem;
    width: 100%;
  }
  main :global(input) {
    flex: 1;
  }
  main :global(a) {
    color: var(--focus);
  }
</style>
