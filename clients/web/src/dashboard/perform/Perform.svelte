<!-- The workspace for a run: the score as it passes, and no more than an operator needs beside it. -->
<script lang="ts">
  import LiveNotation from "../../notation/LiveNotation.svelte";
  import PianoRoll from "../../roll/PianoRoll.svelte";
  import { Session } from "../../state/session.svelte";
  import TracePanel from "../inspect/TracePanel.svelte";
  import Welcome from "../load/Welcome.svelte";
  import { placeName, targetOf } from "../place";
  import ScenarioView from "../scenarios/ScenarioView.svelte";
  import Triggers from "../scenarios/Triggers.svelte";
  import { Workbench } from "../workbench.svelte";
  import ListenerPanel from "./ListenerPanel.svelte";
  import TempoPanel from "./TempoPanel.svelte";
  import Tracks from "./Tracks.svelte";

  const session = Session.current();
  const workbench = Workbench.current();
  const { monitor } = workbench;

  const timeline = $derived(session.timeline);
  const hasScenarios = $derived(monitor.scenarios.length > 0);
  const stages = $derived([
    ...(timeline?.score.events.length || !hasScenarios ? ["Timeline"] : []),
    ...(timeline?.score.hasNotation ? ["Notation"] : []),
    ...(hasScenarios ? ["Scenarios"] : []),
  ]);
  const stage = $derived(stages.find((name) => name === workbench.stage) ?? stages[0]);
  const start = $derived(timeline && targetOf(workbench.from, timeline)?.beat);
  const run = $derived(`${session.transport} ${session.status?.runStart}`);
  const onpick = $derived(session.refusal("transport") ? undefined : pick);

  function pick(beat: number): void {
    if (timeline) workbench.from = beat > 0 ? placeName(beat, timeline) : "";
  }
</script>

{#if !timeline}
  {#if session.status}<div class="stage"><Welcome /></div>{/if}
{:else}
  {#if hasScenarios}<Triggers />{/if}
  {#if stages.length > 1 || timeline.score.tracks.length > 0}
    <div class="bar">
      {#if stages.length > 1}
        <div role="group" aria-label="Show the score as">
          {#each stages as name (name)}
            <button class="quiet" aria-pressed={stage === name} onclick={() => (workbench.stage = name)}
              >{name}</button
            >
          {/each}
        </div>
      {/if}
      <Tracks tracks={timeline.score.tracks} />
    </div>
  {/if}
  <div class="stage">
    {#if stage === "Notation"}
      <section class="card" aria-label="Notation"><LiveNotation {start} {onpick} /></section>
    {:else if stage === "Scenarios"}
      <section class="card" aria-label="Scenarios">
        <div class="scenarios">
          {#each monitor.scenarios as scenario, index (index)}<ScenarioView {scenario} />{/each}
        </div>
      </section>
    {:else}
      <PianoRoll
        {timeline}
        beatAt={(now) => session.client.position(now)?.beat ?? 0}
        current={session.position?.event}
        missed={monitor.missed.indices}
        fragile={monitor.fragile}
        {start}
        {run}
        {onpick}
      />
    {/if}
  </div>
  <div class="panels">
    <ListenerPanel />
    <TempoPanel {timeline} />
    <TracePanel brief />
  </div>
{/if}

<style>
  .bar {
    display: flex;
    flex-wrap: wrap;
    gap: 0.25rem 1rem;
    margin-bottom: -0.25rem;
  }
  .bar div {
    display: flex;
  }
  .bar div button {
    padding-inline: 0.875rem;
  }
  .stage {
    display: grid;
    flex: 6 0 auto;
    grid-template-columns: minmax(0, 1fr);
    min-height: 17rem;
  }
  section {
    position: relative;
    overflow: hidden;
  }
  .scenarios {
    position: absolute;
    inset: 0;
    overflow: auto;
  }
  .panels {
    display: grid;
    flex: 1 0 auto;
    grid-template-columns: 17rem repeat(2, minmax(0, 1fr));
    gap: var(--gap);
    max-height: 16rem;
  }
  @media (width < 64rem) {
    .stage {
      min-height: 21rem;
    }
    .panels {
      grid-template: auto minmax(11rem, 1fr) / 16rem minmax(0, 1fr);
      max-height: none;
    }
    .panels > :global(:last-child) {
      grid-column: 1 / -1;
    }
  }
  @media (width < 40rem) {
    .panels {
      grid-template: auto auto 14rem / minmax(0, 1fr);
    }
  }
</style>
