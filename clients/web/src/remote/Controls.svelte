<script lang="ts">
  import { TransportState } from "@colla/client";
  import { nameOf, type Timeline } from "../score/timeline";
  import { Session } from "../state/session.svelte";
  import { rounded } from "../text/format";
  import Key from "./Key.svelte";
  import { actOf } from "./keys";
  import Now from "./Now.svelte";
  import PlacePicker from "./PlacePicker.svelte";
  import { nextCueEvent, placeName } from "./places";
  import { Rehearsal } from "./rehearsal.svelte";
  import Triggers from "./Triggers.svelte";

  const { timeline }: { timeline: Timeline } = $props();
  const session = Session.current();
  const rehearsal = new Rehearsal(session, () => timeline);

  const disabled = $derived(session.refusal("transport") !== "");
  const desk = $derived(session.desk);
  const stopped = $derived(session.transport === TransportState.STOPPED);
  const paused = $derived(session.transport === TransportState.PAUSED);
  const cue = $derived(nextCueEvent(timeline, session.position));
  const cueText = $derived.by(() => {
    if (!cue) return "none is left";
    const names = new Set(cue.actions.map(nameOf));
    return `${placeName(timeline, cue.beat)} · ${[...names].slice(0, 3).join(", ")}`;
  });

  function press(event: KeyboardEvent): void {
    const act = actOf(event);
    if (!act) return;
    event.preventDefault();
    // A foot that rests on the pedal is one press.
    if (event.repeat) return;
    if (act === "choose") rehearsal.choosing = "from";
    else if (act === "start") rehearsal.start("follow");
    else rehearsal[act](event.timeStamp);
  }

  function mute(track: string, muted: boolean): void {
    void session.attempt(session.client.command(muted ? "unmute" : "mute", track));
  }
</script>

<svelte:window onkeydown={press} />

<main>
  <div class="live">
    <Now {timeline} passage={rehearsal.passage} repeating={rehearsal.repeating} />
    <fieldset class="cues" aria-label="Cues" {disabled}>
      <Key label="Back" icon="previousLabel" aria-keyshortcuts="PageUp" onclick={() => rehearsal.back()} />
      <div class="next">
        <Key
          label="Next cue"
          detail={cueText}
          tone="cue"
          aria-keyshortcuts="PageDown"
          aria-disabled={rehearsal.guarded}
          onclick={(event) => rehearsal.next(event.timeStamp)}
        />
      </div>
    </fieldset>
  </div>

  <div class="setup">
    <fieldset class="three" aria-label="Passage" {disabled}>
      {#each [["from", "From"], ["to", "To"]] as const as [end, name] (end)}
        <button class="place" aria-haspopup="dialog" onclick={() => (rehearsal.choosing = end)}>
          <span class="caption">{name}</span>
          <b>{placeName(timeline, rehearsal.passage[end], end)}</b>
        </button>
      {/each}
      <Key
        label="Repeat"
        detail={desk?.passage ? `round ${desk.passage.rounds + 1}` : session.locked ? "locked" : "off"}
        tone="now"
        on={rehearsal.repeating}
        disabled={session.refusal("repeatPassage") !== ""}
        aria-keyshortcuts="R"
        onclick={() => rehearsal.repeat()}
      />
    </fieldset>
    <fieldset class="three" aria-label="Transport" {disabled}>
      <Key
        label="Start"
        detail="and follow"
        icon="follow"
        tone={stopped ? "now" : undefined}
        aria-keyshortcuts="S"
        onclick={() => rehearsal.start("follow")}
      />
      <Key label="Play" detail="as written" icon="play" onclick={() => rehearsal.start("play")} />
      <Key
        label={paused ? "Resume" : "Pause"}
        icon={paused ? "play" : "pause"}
        tone={paused ? "now" : undefined}
        disabled={stopped}
        aria-keyshortcuts="P"
        onclick={() => rehearsal.pause()}
      />
    </fieldset>
    <fieldset class="three" aria-label="Following" {disabled}>
      <Key
        label="Follower"
        detail={desk?.followerOn === false ? "off" : "on"}
        tone="good"
        on={desk?.followerOn !== false}
        aria-keyshortcuts="F"
        onclick={() => rehearsal.follower()}
      />
      <Key
        label="Tempo lock"
        detail={desk?.lockedTempo === undefined ? "off" : `at ${rounded(desk.lockedTempo)}`}
        tone="warn"
        on={desk?.lockedTempo !== undefined}
        aria-keyshortcuts="L"
        onclick={() => rehearsal.lock()}
      />
      <!-- The beat is when the finger lands. A click with no detail comes from a key. -->
      <Key
        label="Tap"
        detail="the tempo"
        aria-keyshortcuts="T"
        onpointerdown={(event) => !disabled && rehearsal.tap(event.timeStamp)}
        onclick={(event) => event.detail === 0 && rehearsal.tap(event.timeStamp)}
      />
    </fieldset>
    <Triggers {disabled} />
    {#if timeline.score.tracks.length > 0}
      <fieldset class="three" {disabled}>
        <legend class="caption">Mutes</legend>
        {#each timeline.score.tracks as track (track)}
          {@const muted = desk?.mutedTracks.includes(track) ?? false}
          {@const name = track.replace(/^track::/, "")}
          <Key
            label={name}
            detail={muted ? "muted" : "sounding"}
            tone="bad"
            on={muted}
            aria-label="Mute {name}"
            onclick={() => mute(track, muted)}
          />
        {/each}
      </fieldset>
    {/if}
  </div>

  <div class="stop">
    <Key
      label="Stop everything"
      icon="stop"
      tone="bad"
      {disabled}
      aria-keyshortcuts="X"
      onclick={() => rehearsal.stop()}
    />
  </div>
</main>

{#if rehearsal.choosing}
  {@const end = rehearsal.choosing}
  <PlacePicker
    {timeline}
    {end}
    onpick={(beat) => rehearsal.choose(end, beat)}
    onclose={() => (rehearsal.choosing = undefined)}
  />
{/if}

<style>
  main,
  .live,
  .setup,
  main :global(fieldset),
  .next,
  .stop {
    display: grid;
    gap: var(--gap);
    min-width: 0;
  }
  main {
    flex: 1;
    grid-template: 1fr auto auto / minmax(0, 1fr);
    row-gap: 0;
  }
  .live {
    grid-template: auto minmax(6rem, 1fr) / minmax(0, 1fr);
    margin-bottom: var(--gap);
  }
  .cues {
    grid-template-columns: repeat(3, minmax(0, 1fr));
  }
  .next {
    --key-text: clamp(1.625rem, 5.5vmin, 2.75rem);
    grid-column: span 2;
  }
  main :global(.three) {
    grid-template-columns: repeat(3, minmax(0, 1fr));
  }
  main :global(legend) {
    padding: 0.25rem 0.25rem 0.375rem;
  }
  .place {
    flex-direction: column;
    gap: 0;
    height: auto;
    padding: 0.25rem 0.5rem;
    border-radius: var(--radius);
    background: var(--panel);
    font-size: clamp(0.9375rem, 2.5vmin, 1.25rem);
  }
  b {
    max-width: 100%;
    max-height: 2.3em;
    overflow: hidden;
    font-weight: 600;
    line-height: 1.15;
    white-space: normal;
    overflow-wrap: anywhere;
  }
  /* However far the page is scrolled, the stop is under the thumb. */
  .stop {
    position: sticky;
    bottom: 0;
    padding: var(--gap) 0 max(var(--gap), env(safe-area-inset-bottom));
    background: var(--page);
  }
  @media (orientation: landscape) and (width >= 40rem) {
    main {
      grid-template: 1fr auto / repeat(2, minmax(0, 1fr));
      column-gap: calc(var(--gap) * 1.75);
    }
    .live {
      position: sticky;
      top: var(--gap);
      grid-row: span 2;
      max-height: calc(100dvh - 2.5rem - 2 * var(--gap));
    }
  }
</style>
