<!-- The view for rehearsing from a tablet or a phone. -->
<script lang="ts">
  import { Role } from "@colla/client";
  import { onMount } from "svelte";
  import Alarms from "../shell/Alarms.svelte";
  import { keepAwake } from "../shell/awake";
  import Masthead from "../shell/Masthead.svelte";
  import Page from "../shell/Page.svelte";
  import { Session } from "../state/session.svelte";
  import Controls from "./Controls.svelte";

  const session = Session.current();
  onMount(keepAwake);

  // A pedal that sends Space or Enter must give the next cue, not press the button last touched.
  function dropFocus({ detail, target }: MouseEvent): void {
    if (detail > 0 && target instanceof Element && !target.closest("dialog"))
      target.closest("button")?.blur();
  }
</script>

<svelte:window onclickcapture={dropFocus} />

<div class="remote">
  <Masthead title={session.title || "Remote"}>
    {#if session.role < Role.OPERATOR}
      <span class="badge">View only</span>
    {:else if session.locked}
      <span class="badge">Concert lock</span>
    {/if}
  </Masthead>
  <Alarms alarms={session.status?.alarms} />
  {#if session.timeline}
    <Controls timeline={session.timeline} />
  {:else if session.status}
    <Page title="No score is loaded"
      ><p class="muted">Load one in the dashboard, and it appears here.</p></Page
    >
  {/if}
</div>

<style>
  .remote {
    --radius: 0.875rem;
    --gap: clamp(0.5rem, 1.5vmin, 0.875rem);
    display: flex;
    flex: 1;
    flex-direction: column;
    gap: var(--gap);
    width: min(100%, 84rem);
    margin-inline: auto;
    padding: 0.25rem calc(var(--gap) * 1.25) 0;
    -webkit-user-select: none;
    user-select: none;
    -webkit-tap-highlight-color: transparent;
  }
  .badge {
    flex: none;
    padding: 0.15rem 0.6rem;
    border: 1px solid;
    border-radius: 1rem;
    color: var(--warn);
    font-size: 0.75rem;
  }
  /* A pull on the page must not reload it in the middle of a piece. */
  :global(html:has(.remote)) {
    overscroll-behavior: none;
    /* A notice must not cover the stop. */
    --notice-bottom: 7rem;
  }
</style>
