<script lang="ts">
  import { encode } from "uqr";

  const { text, label }: { text: string; label: string } = $props();

  // Scanners expect a light margin of four modules.
  const { size, data } = $derived(encode(text, { ecc: "M", border: 4 }));
  const path = $derived(
    data.flatMap((row, y) => row.map((dark, x) => (dark ? `M${x} ${y}h1v1h-1z` : ""))).join(""),
  );
</script>

<svg viewBox="0 0 {size} {size}" role="img" aria-label={label} shape-rendering="crispEdges"
  ><path d={path} /></svg
>

<style>
  svg {
    display: block;
    border-radius: var(--radius);
    /* Off white, to spare eyes in a dark hall. */
    background: #d9dce2;
    fill: #000;
  }
</style>
