<!-- Disables the controls inside while there is a reason to, and gives it as their tooltip. -->
<script lang="ts">
  import type { Snippet } from "svelte";

  const { reason, children }: { reason: string; children: Snippet } = $props();
</script>

<fieldset disabled={reason !== ""} title={reason || undefined}>{@render children()}</fieldset>

<style>
  fieldset {
    display: contents;
  }
</style>
