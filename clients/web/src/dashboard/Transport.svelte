<script lang="ts">
  import { TransportState, type Step } from "@colla/client";
  import type { Timeline } from "../score/timeline";
  import { Session } from "../state/session.svelte";
  import Icon from "../widgets/Icon.svelte";
  import { targetOf } from "./place";
  import { Workbench } from "./workbench.svelte";

  // Labels offered while typing. Any other can still be typed in full.
  const MOST_SUGGESTIONS = 100;
  const MOVES = [
    ["previousLabel", "Previous label"],
    ["previousEvent", "Previous event"],
    ["nextEvent", "Next event"],
    ["nextLabel", "Next label"],
  ] as const;

  /** `slim` leaves out the steps and Silence. */
  const { timeline, slim }: { timeline: Timeline; slim: boolean } = $props();
  const session = Session.current();
  const workbench = Workbench.current();
  const { client } = session;

  const refusal = $derived(session.refusal("transport"));
  const paused = $derived(session.transport === TransportState.PAUSED);
  const stopped = $derived(session.transport === TransportState.STOPPED);
  const labels = $derived([...new Set(timeline.score.events.flatMap((event) => event.labels))]);
  const suggestions = $derived(
    labels
      .filter((label) => label.toLowerCase().includes(workbench.from.toLowerCase()))
      .slice(0, MOST_SUGGESTIONS),
  );
  const hint = (text: string): string => refusal || text;

  const send = (step: Step): void => void session.attempt(client.transport(step));

  function begin(step: "start" | "play", event: Event): void {
    event.preventDefault();
    const target = targetOf(workbench.from, timeline)?.target;
    if (target === undefined) send(step);
    else void session.attempt(client.transport(`${step}From`, target));
  }
</script>

<fieldset aria-label="Transport" disabled={refusal !== ""} title={refusal || undefined}>
  <form onsubmit={(event) => begin("start", event)}>
    <button class="wide" class:primary={stopped} title={hint("Follow the musician")}
      ><Icon name="follow" />Start</button
    >
    <button
      class="wide"
      type="button"
      title={hint("Play as written, without listening")}
      onclick={(event) => begin("play", event)}><Icon name="play" />Play</button
    >
    <div class="from" class:set={workbench.from.trim()}>
      <span aria-hidden="true">from</span>
      <input
        aria-label="From label, bar or beat"
        title={hint("A label, “bar 12” or “beat 40”. A click in the score fills it in.")}
        placeholder="the top"
        list="labels"
        autocomplete="off"
        autocapitalize="off"
        bind:value={workbench.from}
      />
      {#if workbench.from}
        <button class="quiet" type="button" aria-label="From the top" onclick={() => (workbench.from = "")}
          ><Icon name="close" /></button
        >
      {/if}
    </div>
    <datalist id="labels">
      {#each suggestions as label (label)}<option value={label}></option>{/each}
    </datalist>
  </form>
  {#if !slim}
    <div class="move">
      {#each MOVES as [step, name] (step)}
        <button aria-label={name} title={hint(name)} onclick={() => send(step)}><Icon name={step} /></button>
      {/each}
    </div>
  {/if}
  <div class="end">
    <button
      class="wide"
      class:primary={paused}
      disabled={stopped}
      onclick={() => send(paused ? "resume" : "pause")}
    >
      <Icon name={paused ? "play" : "pause"} />{paused ? "Resume" : "Pause"}
    </button>
    <button class="wide" onclick={() => send("stop")}><Icon name="stop" />Stop</button>
    {#if !slim}
      <button
        class="wide danger"
        title={hint("Stop, and cut every sound")}
        onclick={() => session.attempt(client.silence())}><Icon name="mute" />Silence</button
      >
    {/if}
  </div>
</fieldset>

<style>
  fieldset {
    --control: 2.75rem;
    display: flex;
    flex-wrap: wrap;
    justify-content: space-between;
    gap: 0.5rem 1rem;
    font-size: 0.9375rem;
  }
  div,
  form {
    display: flex;
    gap: 0.5rem;
    min-width: 0;
  }
  .wide {
    width: 6.75rem;
  }
  .move button {
    width: 3.25rem;
  }
  .from {
    position: relative;
    flex: 1 1 auto;
    align-items: center;
    width: 13rem;
  }
  .from span {
    position: absolute;
    left: 0.75rem;
    line-height: normal;
    color: var(--muted);
    pointer-events: none;
  }
  .from input {
    width: 100%;
    padding-inline: 3.2rem 0.25rem;
  }
  .from input::-webkit-calendar-picker-indicator {
    opacity: 0;
  }
  .from button {
    position: absolute;
    right: 0;
  }
  .set input {
    padding-right: 2rem;
    border-color: var(--good);
    color: var(--good);
  }
  @media (width < 72rem) {
    form {
      flex: 1 0 100%;
    }
    .move,
    .end,
    .move button,
    .end button {
      flex-grow: 1;
    }
    fieldset:not(:has(.move)) form {
      flex: 5 1 auto;
    }
  }
  @media (width < 40rem) {
    form {
      max-width: 100%;
    }
    .wide {
      gap: 0.25rem;
      width: 5.25rem;
      padding: 0;
      font-size: 0.875rem;
    }
    .move,
    .end {
      width: 100%;
    }
  }
</style>
