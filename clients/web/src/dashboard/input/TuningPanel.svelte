<!-- Holds the listener to one A for a concert, and tells it of a transposing instrument. -->
<script lang="ts">
  import { Session } from "../../state/session.svelte";
  import Panel from "../../widgets/Panel.svelte";
  import Switch from "../../widgets/Switch.svelte";
  import { Workbench } from "../workbench.svelte";
  import { HIGHEST_A4, LOWEST_A4, transpositions } from "./tuning";

  const session = Session.current();
  const { client } = session;
  const { monitor } = Workbench.current();

  /** Counts refused changes, each of which puts the controls back to what the server has. */
  let refusals = $state(0);

  const refusal = $derived(session.refusal("command"));
  const a4 = $derived(session.desk?.tuning);
  const locked = $derived(session.desk?.tuningLocked ?? false);
  const transposition = $derived(session.desk?.transposition ?? 0);
  const found = $derived(locked ? undefined : monitor.foundA4);
  let typed = $derived((void refusals, a4));
  let chosen = $derived((void refusals, transposition));

  async function send(name: string, value: number | boolean): Promise<boolean> {
    const done = await session.attempt(client.command(name, value));
    if (!done) refusals++;
    return done;
  }

  async function keep(hertz: number | undefined): Promise<void> {
    if (hertz && (await send("tune", hertz))) await send("tunelock", true);
  }

  function tune(hertz: number): void {
    if (hertz >= LOWEST_A4 && hertz <= HIGHEST_A4) return void send("tune", hertz);
    session.notify(`the A must be from ${LOWEST_A4} to ${HIGHEST_A4} Hz`);
    refusals++;
  }
</script>

<Panel title="Tuning" {refusal}>
  <fieldset disabled={refusal !== ""}>
    <div class="row">
      <label class="row">
        A =
        <input
          type="number"
          aria-label="A, Hz"
          min={LOWEST_A4}
          max={HIGHEST_A4}
          step="any"
          bind:value={typed}
          onchange={({ currentTarget }) => tune(currentTarget.valueAsNumber)}
        />
        Hz
      </label>
      <button
        disabled={!found}
        title={found || locked ? undefined : "Follow the player first, or make a sound check"}
        onclick={() => keep(found)}
      >
        {found ? `Keep A = ${found}` : "Keep A"}
      </button>
    </div>
    <Switch
      name="Tuning lock"
      remark={locked ? "The listener keeps to this A." : "The listener searches near this A."}
      on={locked}
      {refusal}
      onchange={(on) => send("tunelock", on)}
    />
    <label class="row">
      Transposition
      <select
        aria-label="Transposition, semitones"
        bind:value={chosen}
        onchange={({ currentTarget }) => send("transposition", Number(currentTarget.value))}
      >
        {#each transpositions(transposition) as { semitones, text } (semitones)}
          <option value={semitones}>{text}</option>
        {/each}
      </select>
    </label>
  </fieldset>
</Panel>

<style>
  fieldset {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    gap: 0.5rem;
  }
  div {
    flex-wrap: wrap;
  }
  div > :first-child {
    margin-right: auto;
  }
  input {
    width: 5rem;
  }
  select {
    flex: 1;
    text-overflow: ellipsis;
  }
</style>
