<script lang="ts">
  import { sentence } from "../text/format";

  const { alarms = [] }: { alarms?: { key: string; text: string }[] } = $props();
</script>

{#each alarms as { key, text } (key)}
  <p role="alert">{sentence(text)}</p>
{/each}

<style>
  p {
    padding: 0.5rem 0.875rem;
    border-left: 3px solid var(--bad);
    border-radius: 0.3rem;
    background: #2a1719;
    overflow-wrap: anywhere;
  }
</style>
