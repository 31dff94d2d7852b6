<!-- One watched variable. Its value is a field: Enter sets it, and Escape or leaving it changes nothing. -->
<script lang="ts">
  import type { Value } from "@colla/client";
  import { onMount, tick } from "svelte";
  import { paced } from "../../state/pace";
  import { Session } from "../../state/session.svelte";
  import { shortened } from "../../text/format";
  import { READABLE_DIGITS } from "../../text/records";
  import { parseValue, valueText } from "../../text/values";
  import Icon from "../../widgets/Icon.svelte";
  import { Workbench } from "../workbench.svelte";

  // Characters shown of a value that is not being edited.
  const LONGEST_VALUE = 200;

  const { name }: { name: string } = $props();
  const { variables } = Workbench.current();
  const session = Session.current();

  let field: HTMLInputElement;
  let value: Value | undefined = $state.raw();
  /** The text being edited, which the score's changes do not overwrite. */
  let draft: string | undefined = $state();
  let edited = $state(false);

  const refusal = $derived(session.refusal("setVariable"));
  const shown = $derived(shortened(valueText(value, READABLE_DIGITS), LONGEST_VALUE));

  onMount(() => {
    let latest: Value | undefined;
    const repaint = paced(() => (value = latest));
    return session.client.watchVariable(name, (_, exact) => {
      latest = exact;
      repaint();
    });
  });

  async function edit(): Promise<void> {
    if (draft !== undefined) return;
    draft = valueText(value);
    await tick();
    field.select();
  }

  function type(): void {
    draft = field.value;
    edited = true;
  }

  function leave(): void {
    draft = undefined;
    edited = false;
  }

  async function set(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    const send = async (text: string): Promise<void> => session.client.setVariable(name, parseValue(text));
    if (draft === undefined) await edit();
    else if (!edited || (await session.attempt(send(draft)))) leave();
  }
</script>

<li>
  <code class="clip" title={name}>{name}</code>
  <form onsubmit={set}>
    <input
      class="code"
      class:edited
      aria-label="Value of {name}"
      autocomplete="off"
      autocapitalize="off"
      spellcheck="false"
      enterkeyhint="send"
      readonly={refusal !== ""}
      title={refusal || undefined}
      value={draft ?? shown}
      bind:this={field}
      onfocus={edit}
      onblur={leave}
      oninput={type}
      onkeydown={({ key }) => key === "Escape" && leave()}
    />
  </form>
  <button
    class="quiet"
    aria-label="Plot {name}"
    title="Plot"
    aria-pressed={variables.plotted.includes(name)}
    onclick={() => variables.togglePlot(name)}><Icon name="chart" /></button
  >
  <button class="quiet" aria-label="Stop watching {name}" onclick={() => variables.remove(name)}
    ><Icon name="close" /></button
  >
</li>

<style>
  li {
    display: grid;
    grid-template-columns: fit-content(50%) minmax(0, 1fr) auto auto;
    align-items: center;
  }
  li:not(:first-child) {
    border-top: 1px solid #1d222b;
  }
  code {
    color: var(--muted);
  }
  input {
    width: 100%;
    padding: 0 0.375rem;
    outline-offset: -2px;
    text-align: right;
    text-overflow: ellipsis;
  }
  input:not(:hover, :focus) {
    border-color: transparent;
    background: none;
  }
  .edited {
    color: var(--now);
  }
  button {
    font-size: 0.8rem;
    outline-offset: -2px;
  }
</style>
