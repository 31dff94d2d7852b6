<script lang="ts">
  import { Session } from "../../state/session.svelte";
  import Panel from "../../widgets/Panel.svelte";
  import { Workbench } from "../workbench.svelte";
  import VariableRow from "./VariableRow.svelte";

  // Names offered while typing. Any other can still be typed in full.
  const MOST_SUGGESTIONS = 100;

  const session = Session.current();
  const { variables } = Workbench.current();

  let typed = $state("");

  const globals = $derived(session.timeline?.score.variables ?? []);
  const watched = $derived(variables.watched(globals));
  const suggestions = $derived(
    globals
      .filter((name) => name.includes(typed.trim()) && !watched.includes(name))
      .slice(0, MOST_SUGGESTIONS),
  );

  function watch(event: SubmitEvent): void {
    event.preventDefault();
    const name = typed.trim().replace(/^\$?/, "$");
    if (!/^\$[^\s$]+$/.test(name)) return session.notify("a variable's name is one word, such as $level");
    variables.add(name);
    typed = "";
  }
</script>

<Panel title="Variables">
  {#if watched.length === 0}
    <p class="muted">
      The score's variables appear here. You can also watch a system variable, such as <code>$RT_TEMPO</code>.
    </p>
  {:else}
    <ul>
      {#each watched as name (name)}
        <VariableRow {name} />
      {/each}
    </ul>
  {/if}
  <form onsubmit={watch}>
    <input
      aria-label="Variable to watch"
      class="code"
      placeholder="$name"
      list="variables"
      autocomplete="off"
      autocapitalize="off"
      spellcheck="false"
      bind:value={typed}
    />
    <datalist id="variables">
      {#each suggestions as name (name)}<option value={name}></option>{/each}
    </datalist>
    <button>Watch</button>
  </form>
</Panel>

<style>
  form {
    display: flex;
    gap: 0.5rem;
    margin-top: auto;
  }
  input {
    flex: 1;
    width: 5rem;
  }
  ul {
    flex: 1 1 0;
    min-height: 7rem;
    overflow-y: auto;
  }
  @media (width < 40rem) {
    ul {
      flex-basis: auto;
      min-height: 0;
      max-height: 16rem;
    }
  }
</style>
