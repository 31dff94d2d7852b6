<!-- A piece or a file in a list. -->
<script lang="ts">
  interface Props {
    name: string;
    remark?: string;
    tone?: string;
    open: boolean;
    unsaved: boolean;
    onopen: () => void;
  }
  const { name, remark, tone = "muted", open, unsaved, onopen }: Props = $props();
</script>

<li>
  <button class="quiet" aria-current={open} title={name} onclick={onopen}>
    <span class="clip">{name}</span>
    {#if unsaved}<span class="lamp" role="img" aria-label="unsaved" style:--tone="var(--now)"></span>{/if}
    {#if remark}<small style:color="var(--{tone})">{remark}</small>{/if}
  </button>
</li>

<style>
  li button {
    justify-content: start;
    width: 100%;
    color: var(--text);
    font-weight: 400;
    outline-offset: -2px;
  }
  li [aria-current="true"] {
    background: #2a303c;
    font-weight: 500;
  }
  small {
    margin-left: auto;
  }
</style>
