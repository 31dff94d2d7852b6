<script lang="ts">
  import { Severity, type Diagnostic, type Place } from "@colla/client";
  import { counted, excerpt, placeText } from "../text/format";

  // More are of little use before these are mended, and slow the page.
  const MOST_SHOWN = 100;

  const { diagnostics, ongo }: { diagnostics: Diagnostic[]; ongo?: (place: Place) => void } = $props();
  const errorsFirst = $derived([...diagnostics].sort((a, b) => a.severity - b.severity));
</script>

{#snippet where(place: Place | undefined)}
  {#if ongo && place?.file}
    <button class="code" onclick={() => ongo(place)}>{placeText(place)}</button>
  {:else}
    <code class="muted">{placeText(place)}</code>
  {/if}
{/snippet}

<!-- svelte-ignore a11y_no_noninteractive_tabindex (it scrolls, which the keyboard must reach) -->
<ul aria-label="Diagnostics" tabindex="0">
  {#each errorsFirst.slice(0, MOST_SHOWN) as diagnostic (diagnostic)}
    {@const severity = diagnostic.severity === Severity.WARNING ? "warning" : "error"}
    <li class={severity}>
      <p>{@render where(diagnostic.place)} <b>{severity}:</b> {diagnostic.text}</p>
      {#if diagnostic.sourceLine}
        {@const { before, fault, after } = excerpt(diagnostic)}
        {@const caret = "^".padEnd([...fault].length, "~")}
        <pre><span class="line">{diagnostic.place?.line}</span>{before}<mark data-caret={caret}>{fault}</mark
          >{after}</pre>
      {/if}
      {#each diagnostic.notes as note (note)}
        <p class="muted">{@render where(note.place)} {note.text}</p>
      {/each}
    </li>
  {/each}
  {#if diagnostics.length > MOST_SHOWN}
    <li class="muted">{counted(diagnostics.length - MOST_SHOWN, "more diagnostic")}</li>
  {/if}
</ul>

<style>
  ul {
    display: grid;
    flex: none;
    grid-template-columns: minmax(0, 1fr);
    gap: 0.6rem;
    max-height: var(--tallest, 13rem);
    overflow-y: auto;
    overflow-wrap: anywhere;
  }
  button {
    height: auto;
    padding: 0;
    border: 0;
    background: none;
    color: var(--muted);
    text-align: left;
    text-decoration: underline;
    white-space: normal;
  }
  .error {
    --severity: var(--bad);
  }
  .warning {
    --severity: var(--warn);
  }
  b,
  mark {
    background: none;
    color: var(--severity);
    font-weight: 600;
  }
  pre {
    margin-top: 0.25rem;
    padding: 0.4rem 0.75rem 1.1rem;
    overflow-x: auto;
    border-radius: 0.4rem;
    background: var(--page);
    tab-size: 4;
  }
  .line {
    margin-right: 0.75rem;
    padding-right: 0.75rem;
    border-right: 1px solid var(--line);
    color: var(--muted);
  }
  /* The caret hangs from the fault itself, so tabs and wide characters cannot shift it. */
  mark {
    position: relative;
  }
  mark::after {
    content: attr(data-caret);
    position: absolute;
    top: 95%;
    left: 0;
    line-height: 1.1;
  }
</style>
