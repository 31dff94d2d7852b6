<!-- A button for each open trigger. The row keeps its height, so that nothing moves when one opens. -->
<script lang="ts">
  import { Session } from "../../state/session.svelte";
  import { Workbench } from "../workbench.svelte";

  // Buttons at once. More could not be told apart in time.
  const MOST_SHOWN = 24;

  const session = Session.current();
  const { monitor } = Workbench.current();

  const refusal = $derived(session.refusal("controlScenario"));
  const running = $derived(
    monitor.scenarios.flatMap(({ name, instances }) => instances.map((instance) => ({ name, instance }))),
  );
  const open = $derived(
    running.flatMap(({ name, instance: { id, openTriggers } }) =>
      openTriggers.map(({ point, secondsLeft }) => ({
        id,
        point,
        secondsLeft,
        owner: running.length > 1 ? name : "",
      })),
    ),
  );
</script>

<fieldset aria-label="Open triggers" disabled={refusal !== ""} title={refusal || undefined}>
  <span class="caption">Triggers</span>
  {#each open.slice(0, MOST_SHOWN) as { id, point, secondsLeft, owner } (`${id} ${point}`)}
    <button
      aria-label="Fire {[owner, point].join(' ').trim()}"
      onclick={() => session.attempt(session.client.fireTrigger(String(id), point))}
    >
      <span class="clip">{owner} {point}</span>
      {#if secondsLeft !== undefined}<small>{Math.ceil(secondsLeft)} s left</small>{/if}
    </button>
  {:else}
    <span class="muted">None is open.</span>
  {/each}
  {#if open.length > MOST_SHOWN}<span class="muted">and {open.length - MOST_SHOWN} more</span>{/if}
</fieldset>

<style>
  fieldset {
    --control: 2.75rem;
    display: flex;
    flex-wrap: wrap;
    align-items: center;
    gap: 0.5rem;
    min-height: var(--control);
  }
  .caption {
    padding-inline: 0.875rem 0.5rem;
  }
  button {
    gap: 0.75rem;
    max-width: 100%;
    padding-inline: 1rem;
    border-color: var(--cue);
    background: color-mix(in srgb, var(--cue) 20%, var(--page));
    font-size: 1rem;
    font-weight: 600;
  }
  small {
    min-width: 7ch;
    color: var(--cue);
    font-weight: 400;
    text-align: right;
  }
</style>
