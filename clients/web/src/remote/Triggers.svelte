<!-- The triggers of the scenarios. -->
<script lang="ts">
  import type { Scenario } from "@colla/client";
  import { onMount } from "svelte";
  import { Session } from "../state/session.svelte";
  import Key from "./Key.svelte";
  import { Guard } from "./taps";

  // Up to this many, a scenario's closed triggers keep their places, so that none moves under a finger.
  const MOST_KEPT = 9;

  const { disabled }: { disabled: boolean } = $props();
  const session = Session.current();
  const guard = new Guard();

  let scenarios: Scenario[] = $state.raw([]);
  onMount(() => session.client.watch("scenarios", (state) => (scenarios = state.scenarios)));

  const armed = $derived(scenarios.filter(({ points }) => points.some(({ hasTrigger }) => hasTrigger)));
  const triggers = $derived(
    armed.flatMap(({ name, points, instances }) => {
      const all = points.filter(({ hasTrigger }) => hasTrigger).map((point) => point.name);
      return (instances.length > 0 ? instances : [undefined]).flatMap((instance, index) => {
        const windows = instance?.openTriggers ?? [];
        return (all.length <= MOST_KEPT ? all : windows.map(({ point }) => point)).map((point) => {
          const open = windows.find((trigger) => trigger.point === point);
          const left = open?.secondsLeft === undefined ? "open" : `${Math.ceil(open.secondsLeft)} s left`;
          const detail = `${name.replace(/^::/, "")} · ${open ? left : "closed"}`;
          return { key: `${name} ${index} ${point}`, id: String(instance?.id), point, open, detail };
        });
      });
    }),
  );

  function fire(id: string, point: string, { timeStamp }: Event): void {
    if (guard.admits(timeStamp)) void session.attempt(session.client.fireTrigger(id, point));
  }
</script>

{#if armed.length > 0}
  <fieldset class="three" {disabled}>
    <legend class="caption">Triggers</legend>
    {#each triggers as { key, id, point, open, detail } (key)}
      <Key
        label={point}
        {detail}
        tone={open && "cue"}
        disabled={!open}
        onclick={(event) => fire(id, point, event)}
      />
    {:else}
      <Key label="None is open" disabled />
    {/each}
  </fieldset>
{/if}
