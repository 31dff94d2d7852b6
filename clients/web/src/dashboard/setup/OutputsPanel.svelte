<!-- Where the score's messages go. Changes wait for Apply, so that a half-typed address gets no cue. -->
<script lang="ts">
  import { Destination_Kind as Kind, Outputs_Output_State as State, type Outputs } from "@colla/client";
  import { onMount } from "svelte";
  import { Session } from "../../state/session.svelte";
  import { rounded } from "../../text/format";
  import Guard from "../../widgets/Guard.svelte";
  import Icon from "../../widgets/Icon.svelte";
  import Panel from "../../widgets/Panel.svelte";
  import {
    formOf,
    hasAddress,
    isSame,
    KIND_NAMES,
    routingOf,
    targetOf,
    targetText,
    type Target,
  } from "./routing";

  const KINDS = [Kind.SYNTH, Kind.MIDI, Kind.OSC, Kind.PD, Kind.NONE];
  const STATES = {
    [State.OPENING]: ["warn", "Opening"],
    [State.READY]: ["good", "Ready"],
    [State.FAILED]: ["bad", "Failed"],
  };

  const session = Session.current();
  const { client } = session;

  let outputs: Outputs | undefined = $state.raw();
  let form = $state(formOf(undefined));
  /** The server's routing that the form began from, as JSON. */
  let base = $state(JSON.stringify(formOf(undefined)));

  const refusal = $derived(session.refusal("setRouting"));
  const changed = $derived(JSON.stringify(form) !== base);
  const overtaken = $derived(changed && JSON.stringify(formOf(outputs?.routing)) !== base);
  const devices = $derived(
    [...new Set([...(outputs?.audioDevices ?? []), form.synthDevice])].filter(Boolean),
  );

  function revert(): void {
    form = formOf(outputs?.routing);
    base = JSON.stringify(form);
  }

  function take(latest: Outputs): void {
    outputs = latest;
    if (!changed) revert();
  }

  async function apply(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    const sent = JSON.stringify(form);
    if (!(await session.attempt(client.setRouting(routingOf(form))))) return;
    base = sent;
    await refresh();
  }

  const refresh = (): Promise<void> =>
    client.getOutputs().then(take, (error: Error) => session.notify(error.message));
  const addRoute = (receivers: string): number =>
    form.routes.push({ kind: Kind.OSC, address: "", receivers, channel: null });

  function setLatency(target: Target, milliseconds: number): void {
    form.latencies = form.latencies.filter((latency) => !isSame(latency, target));
    if (Number.isFinite(milliseconds)) form.latencies.push({ ...target, milliseconds });
  }

  onMount(() => client.watch("outputs", take));
  // Asking makes the server look for ports and devices again.
  $effect(() => void (session.online && refresh()));
</script>

<Panel title="Outputs" {refusal}>
  <form onsubmit={apply}>
    <Guard reason={refusal}>
      <h3>Receivers</h3>
      <ul class="receivers" aria-label="Receivers">
        {#each outputs?.receivers ?? [] as { name, to } (name)}
          {@const places = to.filter(({ kind }) => kind !== Kind.NONE).map(targetText)}
          <li>
            <button type="button" title={refusal || `Add a route for ${name}`} onclick={() => addRoute(name)}>
              <span class="clip">{name}</span>
              <small class="clip" class:muted={places.length === 0}>{places.join(", ") || "no route"}</small>
            </button>
          </li>
        {:else}
          <li class="muted">Those that the loaded score sends to appear here.</li>
        {/each}
      </ul>
      {#if outputs?.oscOut.length}<p class="muted">
          Every message also goes by OSC to {outputs.oscOut.join(", ")}.
        </p>{/if}

      <h3>Routes</h3>
      {#each form.routes as route, index (route)}
        <div class="row route" role="group" aria-label="Route {index + 1}">
          <input
            class="code"
            aria-label="Receivers"
            placeholder="lamp*"
            required
            autocapitalize="off"
            bind:value={route.receivers}
          />
          <select aria-label="Send to" bind:value={route.kind}>
            {#each KINDS as kind (kind)}<option value={kind}>{KIND_NAMES[kind]}</option>{/each}
          </select>
          {#if route.kind === Kind.MIDI}
            <input
              aria-label="MIDI port"
              placeholder="Colla's own port"
              list="midi-ports"
              bind:value={route.address}
            />
            <input
              type="number"
              aria-label="MIDI channel"
              placeholder="ch."
              min="1"
              max="16"
              bind:value={route.channel}
            />
          {:else if hasAddress(route.kind)}
            <input
              aria-label="Address"
              placeholder="host:port"
              required
              autocapitalize="off"
              bind:value={route.address}
            />
          {/if}
          <button
            class="quiet"
            type="button"
            aria-label="Remove the route"
            onclick={() => form.routes.splice(index, 1)}><Icon name="close" /></button
          >
        </div>
      {/each}
      <datalist id="midi-ports">
        {#each outputs?.midiPorts ?? [] as port, index (index)}<option value={port}></option>{/each}
      </datalist>
      <div class="row">
        <button type="button" onclick={() => addRoute("")}><Icon name="plus" />Add route</button>
        {#if form.routes.length === 0}<span class="muted">Instruments go to the synthesiser.</span>{/if}
      </div>

      <h3>Synthesiser</h3>
      <div class="row">
        <select class="grow" aria-label="The synthesiser's device" bind:value={form.synthDevice}>
          <option value="">Default audio device</option>
          {#each devices as device (device)}<option value={device}>{device}</option>{/each}
        </select>
        <label class="row muted"
          >Gain, dB <input type="number" min="-60" max="20" step="any" bind:value={form.synthGain} /></label
        >
      </div>

      {#if outputs?.outputs.length}<h3>In use</h3>{/if}
      {#each outputs?.outputs ?? [] as { destination, state, detail, latency }, index (index)}
        {@const target = targetOf(destination)}
        {@const [tone, text] = STATES[state] ?? []}
        {@const chosen = form.latencies.find((each) => isSame(each, target))?.milliseconds}
        <div class="row" role="group" aria-label={targetText(target)}>
          <span class="lamp" style:--tone="var(--{tone})"></span>
          <p class="grow">
            {targetText(target)} <small class="muted">{[text, detail].filter(Boolean).join(" · ")}</small>
          </p>
          <label class="row muted">
            Latency, ms
            <input
              type="number"
              min="0"
              max="1000"
              step="any"
              placeholder={rounded(latency * 1000)}
              value={chosen}
              oninput={({ currentTarget }) => setLatency(target, currentTarget.valueAsNumber)}
            />
          </label>
        </div>
      {/each}

      <footer class="row">
        {#if overtaken}<p class="grow" role="alert">
            Someone else has changed the routing. Apply replaces theirs.
          </p>{/if}
        <button class="quiet" type="button" disabled={!changed} onclick={revert}>Revert</button>
        <button class:primary={changed} disabled={!changed}>Apply</button>
      </footer>
    </Guard>
  </form>
</Panel>

<style>
  form {
    display: flex;
    flex: 1;
    flex-direction: column;
    gap: 0.5rem;
  }
  h3 {
    font-size: inherit;
    font-weight: 600;
  }
  h3:not(:first-child) {
    margin-top: 0.625rem;
  }
  .receivers {
    display: flex;
    flex-wrap: wrap;
    gap: 0.375rem;
    max-height: 9rem;
    margin: -3px;
    padding: 3px;
    overflow-y: auto;
  }
  .receivers li,
  .receivers button {
    max-width: 100%;
  }
  .receivers small:not(.muted) {
    color: var(--cue);
  }
  .route {
    flex-wrap: wrap;
  }
  .route input:not([type]) {
    flex: 1;
    width: 6rem;
    min-width: 6rem;
  }
  .route input.code:first-child {
    flex: 0 0 8rem;
  }
  .route button {
    margin-left: auto;
  }
  @media (width < 44rem) {
    .route {
      padding-bottom: 0.5rem;
      border-bottom: 1px solid var(--line);
    }
    .route input:not([type]),
    .route input.code:first-child {
      flex: 1 0 9rem;
    }
  }
  input[type="number"] {
    width: 4.75rem;
    padding-right: 0.25rem;
    color: var(--text);
  }
  label {
    flex: none;
  }
  .grow {
    flex: 1;
    min-width: 0;
    overflow-wrap: anywhere;
  }
  p small {
    display: block;
  }
  footer {
    justify-content: end;
    margin-top: auto;
    padding-top: 0.5rem;
    color: var(--warn);
  }
  footer button:not(.quiet, .primary) {
    color: var(--text);
  }
</style>
