<!-- Leads the operator and the musician through three short steps, and says what to change. -->
<script lang="ts">
  import { TransportState } from "@colla/client";
  import { Session } from "../../state/session.svelte";
  import Icon from "../../widgets/Icon.svelte";
  import { Workbench } from "../workbench.svelte";
  import { a4In, findings, type Finding, type Readings } from "./sound-check";

  const STEPS = [
    {
      key: "quiet",
      title: "Keep quiet",
      text: "Leave the hall as it will be in the concert, with nobody playing.",
    },
    { key: "loud", title: "Play the loudest passage", text: "A few notes are enough." },
    {
      key: "soft",
      title: "Play the softest passage",
      text: "Hold the notes, so that their tuning can be heard.",
    },
  ] as const;
  // Milliseconds that a step lasts at least. Longer is steadier, and tries the musician's patience.
  const SHORTEST_STEP = 1500;
  // Readings kept of a step: its last half minute.
  const MOST_READINGS = 600;
  const SOUND_INPUTS = ["device", "stream"];

  const session = Session.current();
  const { client } = session;
  const { monitor } = Workbench.current();

  let index: number | undefined = $state();
  let ready = $state(false);
  let result: Finding[] = $state.raw([]);
  let readings: Readings = { quiet: [], loud: [], soft: [] };

  const step = $derived(index === undefined ? undefined : STEPS[index]);
  const checking = $derived(step !== undefined);
  const refusal = $derived(
    session.refusal("command") ||
      (SOUND_INPUTS.includes(session.status?.input?.kind.case ?? "")
        ? ""
        : "A sound check needs a microphone or an audio device") ||
      (session.transport === TransportState.STOPPED ? "" : "A sound check needs the run stopped"),
  );

  function next(): void {
    if (index === undefined) readings = { quiet: [], loud: [], soft: [] };
    const isLast = index === STEPS.length - 1;
    result = isLast ? findings(readings, session.desk?.tuningLocked) : [];
    // A single finding says that nothing was heard.
    if (isLast) monitor.foundA4 = result.length > 1 ? a4In(readings.soft) : undefined;
    index = isLast ? undefined : (index ?? -1) + 1;
  }

  $effect(() => {
    if (refusal) index = undefined;
  });

  $effect(() => {
    if (!step) return undefined;
    const list = readings[step.key];
    ready = false;
    const timer = setTimeout(() => (ready = true), SHORTEST_STEP);
    const unwatch = client.watch("meters", (meters) => list.push(meters) > MOST_READINGS && list.shift());
    return () => {
      clearTimeout(timer);
      unwatch();
    };
  });

  // While it calibrates, the listener finds the tuning in a second and not in twenty.
  $effect(() => {
    if (!checking) return undefined;
    void session.attempt(client.command("calibrate", true));
    return () =>
      client
        .command("calibrate", false)
        .catch((error: Error) => session.notify(`the listener may still be calibrating: ${error.message}`));
  });
</script>

<section aria-label="Sound check">
  <div aria-live="polite">
    {#if step && index !== undefined}
      <p class="caption">Step {index + 1} of {STEPS.length}</p>
      <h3>{step.title}</h3>
      <p class="muted">{step.text}</p>
    {:else if result.length > 0}
      <ul>
        {#each result as { tone, text, advice } (text)}
          <li style:color="var(--{tone})">
            <Icon name={tone === "good" ? "check" : "alarm"} />
            <p>
              {text}
              {#if advice}<span class="muted">{advice}</span>{/if}
            </p>
          </li>
        {/each}
      </ul>
    {:else}
      <p class="muted">
        {refusal ? `${refusal}.` : "Three short steps check the gain, the hall's noise and the tuning."}
      </p>
    {/if}
  </div>
  <div class="row">
    <!-- One button throughout, and never disabled on the way, so that the keyboard stays on it. -->
    <button
      class:primary={step && ready}
      disabled={refusal !== ""}
      aria-disabled={checking && !ready}
      title={refusal || undefined}
      onclick={() => (!step || ready) && next()}
    >
      {!step ? "Sound check" : !ready ? "Listening…" : index === STEPS.length - 1 ? "Finish" : "Next"}
    </button>
    {#if step}<button class="quiet" onclick={() => (index = undefined)}>Cancel</button>{/if}
  </div>
</section>

<style>
  section {
    display: grid;
    gap: 0.75rem;
    margin-top: 0.5rem;
    padding-top: 0.875rem;
    border-top: 1px solid var(--line);
  }
  h3 {
    font-size: 1.25rem;
    font-weight: 600;
  }
  ul {
    display: grid;
    gap: 0.5rem;
  }
  li {
    display: flex;
    gap: 0.5rem;
  }
  li p {
    color: var(--text);
  }
</style>
