<!-- It shows what the server has, so a refused change leaves it as it was. -->
<script lang="ts">
  interface Props {
    name: string;
    on: boolean;
    remark?: string;
    /** Why it cannot be changed; empty when it can. */
    refusal: string;
    onchange: (on: boolean) => void;
  }
  const { name, on, remark, refusal, onchange }: Props = $props();
</script>

<label title={refusal || undefined}>
  <span
    >{name}{#if remark}<small class="muted">{remark}</small>{/if}</span
  >
  <button
    role="switch"
    aria-label={name}
    aria-checked={on}
    disabled={refusal !== ""}
    onclick={() => onchange(!on)}
  ></button>
</label>

<style>
  label {
    display: flex;
    align-items: center;
    justify-content: space-between;
    gap: 1rem;
    min-height: var(--control);
  }
  small {
    display: block;
    font-size: 0.8125rem;
  }
  button {
    justify-content: start;
    width: 2.5rem;
    height: 1.5rem;
    padding: 0.1875rem;
    border-radius: 1rem;
  }
  button::before {
    content: "";
    width: 1rem;
    height: 1rem;
    border-radius: 50%;
    background: var(--muted);
    transition: translate 0.12s;
  }
  [aria-checked="true"] {
    border-color: var(--now);
    background: var(--now);
  }
  [aria-checked="true"]::before {
    background: var(--page);
    translate: 1rem;
  }
</style>
