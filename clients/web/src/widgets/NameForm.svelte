<!-- A field and a button that add something by its name. -->
<script lang="ts">
  interface Props {
    label: string;
    placeholder: string;
    action: string;
    /** Says whether it succeeded. If not, the name stays to be mended. */
    onname: (name: string) => Promise<boolean>;
  }
  const { label, placeholder, action, onname }: Props = $props();

  let name = $state("");

  async function submit(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    if (await onname(name.trim())) name = "";
  }
</script>

<form class="row" onsubmit={submit}>
  <input aria-label={label} {placeholder} autocomplete="off" autocapitalize="off" bind:value={name} />
  <button disabled={!name.trim()}>{action}</button>
</form>

<style>
  input {
    flex: 1;
    width: 4rem;
  }
</style>
