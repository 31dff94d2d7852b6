<!-- A large button. Its name is its label alone; the detail describes it. -->
<script lang="ts">
  import type { ComponentProps } from "svelte";
  import type { HTMLButtonAttributes } from "svelte/elements";
  import Icon from "../widgets/Icon.svelte";

  interface Props extends HTMLButtonAttributes {
    label: string;
    detail?: string;
    icon?: ComponentProps<typeof Icon>["name"];
    /** A colour of theme.css. A switch has it only while it is on. */
    tone?: "now" | "cue" | "good" | "warn" | "bad";
    /** Makes it a switch. */
    on?: boolean;
  }
  const { label, detail, icon, tone, on, ...rest }: Props = $props();
  const id = $props.id();
</script>

<button
  class:lit={tone && on !== false}
  style:--tone={tone && `var(--${tone})`}
  aria-label={label}
  aria-describedby={detail ? id : undefined}
  aria-pressed={on}
  {...rest}
>
  <span class="label">
    {#if on !== undefined}<i></i>{:else if icon}<Icon name={icon} />{/if}<span class="clip">{label}</span>
  </span>
  {#if detail}<small class="clip" {id}>{detail}</small>{/if}
</button>

<style>
  button {
    flex-direction: column;
    gap: 0;
    height: auto;
    min-height: clamp(3.5rem, 8.5vmin, 5rem);
    padding: 0.25rem;
    border-radius: var(--radius);
    font-size: var(--key-text, clamp(0.875rem, 2.5vmin, 1.25rem));
    font-weight: 600;
    line-height: 1.3;
    transition:
      background 0.12s,
      opacity 0.12s;
  }
  .lit {
    border-color: color-mix(in srgb, var(--tone) 45%, var(--page));
    background: color-mix(in srgb, var(--tone) 15%, var(--page));
    color: var(--tone);
  }
  button:enabled:active {
    background: color-mix(in srgb, var(--tone, var(--text)) 32%, var(--page));
    transition: none;
  }
  button[aria-disabled="true"] {
    opacity: 0.55;
  }
  .label {
    display: flex;
    align-items: center;
    gap: 0.4em;
    max-width: 100%;
  }
  i {
    flex: none;
    width: 0.6em;
    height: 0.6em;
    border: 2px solid var(--muted);
    border-radius: 50%;
  }
  .lit i {
    border-color: currentColor;
    background: currentColor;
  }
  small {
    max-width: 100%;
    font-size: max(0.75rem, 0.55em);
    font-weight: 400;
    opacity: 0.8;
  }
</style>
