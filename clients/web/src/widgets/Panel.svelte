<script lang="ts">
  import type { Snippet } from "svelte";
  import Icon from "./Icon.svelte";

  interface Props {
    title: string;
    /** Why its controls are disabled. A finger cannot call up a tooltip. */
    refusal?: string;
    tools?: Snippet;
    children: Snippet;
  }
  const { title, refusal, tools, children }: Props = $props();
</script>

<section class="card" aria-label={title}>
  <header>
    <h2 class="caption">{title}</h2>
    {#if refusal}<span class="muted refusal"><Icon name="lock" />{refusal}</span>{/if}
    {@render tools?.()}
  </header>
  {@render children()}
</section>

<style>
  section {
    display: flex;
    flex-direction: column;
    gap: 0.5rem;
    min-height: 0;
    padding: 0.5rem 0.875rem 0.875rem;
  }
  header {
    display: flex;
    flex-wrap: wrap;
    align-items: center;
    gap: 0.375rem;
  }
  .refusal {
    display: flex;
    align-items: center;
    gap: 0.3rem;
    font-size: 0.75rem;
  }
  h2 {
    margin-right: auto;
    padding-right: 0.5rem;
    line-height: var(--control);
  }
</style>
