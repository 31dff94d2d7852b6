<!-- A modal dialog, open for as long as it is mounted. -->
<script lang="ts">
  import type { Snippet } from "svelte";
  import Icon from "../widgets/Icon.svelte";

  interface Props {
    title: string;
    width?: string;
    onclose: () => void;
    children: Snippet;
  }
  const { title, width = "30rem", onclose, children }: Props = $props();

  function open(dialog: HTMLDialogElement): () => void {
    const opener = document.activeElement;
    dialog.showModal();
    // The browser gives the focus back only when a dialog is closed, not when it is removed.
    return () => queueMicrotask(() => opener instanceof HTMLElement && opener.focus());
  }
</script>

<dialog aria-label={title} style:--width={width} {onclose} {@attach open}>
  <header>
    <h2>{title}</h2>
    <button class="quiet" aria-label="Close" onclick={onclose}><Icon name="close" /></button>
  </header>
  {@render children()}
</dialog>

<style>
  dialog[open] {
    display: flex;
    flex-direction: column;
    gap: 1rem;
    width: min(var(--width), 100vw - 1rem);
    max-width: none;
    max-height: calc(100dvh - 1rem);
    margin: auto;
    padding: 0.75rem 1.25rem 1.25rem;
    overflow: auto;
    border: 1px solid var(--line);
    border-radius: 1rem;
    background: var(--panel);
    color: inherit;
    box-shadow: 0 1rem 4rem #000c;
  }
  dialog::backdrop {
    background: #000b;
  }
  header {
    display: flex;
    align-items: center;
    justify-content: space-between;
    margin-right: -0.5rem;
  }
  header button {
    width: 2.75rem;
    height: 2.75rem;
  }
  h2 {
    font-size: 1.25rem;
    font-weight: 600;
  }
</style>
