<!-- The triggers of the running scenarios. -->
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

  const triggers = $derived(
    scenarios.flatMap(({ name, points, instances }) => {
      const all = points.filter((point) => point.hasTrigger).map((point) => point.name);
      return instances.flatMap(({ id, openTriggers }) => {
        const shown =
          all.length > 0 && all.length <= MOST_KEPT ? all : openTriggers.map(({ point }) => point);
        return shown.map((point) => {
          const open = openTriggers.find((trigger) => trigger.point === point);
          const left = open?.secondsLeft === undefined ? "open" : `${Math.ceil(open.secondsLeft)} s left`;
          return {
            id: String(id),
            point,
            open,
            detail: `${name.replace(/^::/, "")} · ${open ? left : "closed"}`,
          };
        });
      });
    }),
  );

  function fire(id: string, point: string, { timeStamp }: Event): void {
    if (guard.admits(timeStamp)) void session.attempt(session.client.fireTrigger(id, point));
  }
</script>

{#if triggers.length > 0}
  <fieldset class="three" {disabled}>
    <legend class="caption">Triggers</legend>
    {#each triggers as { id, point, open, detail } (`${id} ${point}`)}
      <Key
        label={point}
        {detail}
        tone={open && "cue"}
        disabled={!open}
        onclick={(event) => fire(id, point, event)}
      />
    {/each}
  </fieldset>
{/if}
