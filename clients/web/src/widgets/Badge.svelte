<!-- A count of faults. -->
<script lang="ts">
  const { count }: { count: number } = $props();
</script>

<span>{count > 99 ? "99+" : count}</span>

<style>
  span {
    padding: 0 0.4rem;
    border-radius: 1rem;
    background: var(--bad);
    color: var(--page);
    font-size: 0.75rem;
    font-weight: 700;
  }
</style>
