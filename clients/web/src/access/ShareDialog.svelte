<script lang="ts">
  const { onclose }: { onclose: () => void } = $props();
</script>

<dialog aria-label="Share" {onclose} {@attach (dialog) => dialog.showModal()}>
  <a href="/remote">Remote</a>
</dialog>
