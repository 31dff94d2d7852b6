<!-- A line that launches actions in the running score. -->
<script lang="ts">
  import { CollaError, type Diagnostic } from "@colla/client";
  import { Session } from "../../state/session.svelte";
  import Diagnostics from "../../widgets/Diagnostics.svelte";

  // Lines that the arrow keys can bring back.
  const HISTORY = 100;

  const session = Session.current();

  const refusal = $derived(session.refusal("evaluate"));

  let text = $state("");
  let diagnostics: Diagnostic[] = $state.raw([]);
  let history: string[] = [];
  /** How far back in the history the field is. 0 is the line being written. */
  let depth = 0;
  let draft = "";

  async function evaluate(): Promise<void> {
    const sent = text;
    history = [...history.filter((line) => line !== sent), sent].slice(-HISTORY);
    depth = 0;
    text = "";
    diagnostics = [];
    try {
      diagnostics = await session.client.evaluate(sent);
    } catch (error) {
      text ||= sent;
      if (!(error instanceof CollaError) || error.diagnostics.length === 0) throw error;
      diagnostics = error.diagnostics;
    }
  }

  function submit(event: SubmitEvent): void {
    event.preventDefault();
    if (text.trim()) void session.attempt(evaluate());
  }

  function recall(event: KeyboardEvent): void {
    if (event.key === "Escape") diagnostics = [];
    if (event.key !== "ArrowUp" && event.key !== "ArrowDown") return;
    event.preventDefault();
    if (depth === 0) draft = text;
    depth = Math.min(history.length, Math.max(0, depth + (event.key === "ArrowUp" ? 1 : -1)));
    text = history[history.length - depth] ?? draft;
  }
</script>

{#if diagnostics.length > 0}
  <div role="alert"><Diagnostics {diagnostics} --tallest="6rem" /></div>
{/if}
<form onsubmit={submit}>
  <input
    class="code"
    aria-label="Actions to evaluate"
    placeholder={refusal || "An action: print $NOW"}
    autocomplete="off"
    autocapitalize="off"
    spellcheck="false"
    bind:value={text}
    onkeydown={recall}
  />
  <button disabled={refusal !== ""} title={refusal || undefined}>Evaluate</button>
</form>

<style>
  form {
    display: flex;
    gap: 0.5rem;
  }
  input {
    flex: 1;
  }
</style>
