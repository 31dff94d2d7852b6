<!-- The loaded score's notation, with the cursor on the server's clock. It fills its parent. -->
<script lang="ts">
  import { Session } from "../state/session.svelte";
  import { sentence } from "../text/format";
  import Notation from "./Notation.svelte";

  const props: { size?: number; start?: number; onpick?: (beat: number) => void } = $props();
  const session = Session.current();
  const { client } = session;

  let musicxml = $state("");
  let fault = $state("");
  let fetchedFor: unknown;

  $effect(() => {
    const { timeline, online } = session;
    if (!online || !timeline?.score.hasNotation || fetchedFor === timeline) return;
    fetchedFor = timeline;
    musicxml = fault = "";
    client.getNotation().then(
      (notation) => {
        if (fetchedFor === timeline) musicxml = notation.musicxml;
      },
      (error: Error) => {
        if (fetchedFor !== timeline) return;
        // It is asked for again when the connection returns.
        fetchedFor = undefined;
        fault = error.message;
      },
    );
  });
</script>

{#if !session.timeline?.score.hasNotation}
  <p class="muted">{session.timeline ? "This score did not come from MusicXML." : "No score is loaded."}</p>
{:else if musicxml}
  <Notation
    {musicxml}
    timeline={session.timeline}
    beatAt={(now) => client.position(now)?.beat ?? 0}
    {...props}
  />
{:else}
  <p class="muted" role="status">{fault ? sentence(fault) : "Engraving…"}</p>
{/if}

<style>
  p {
    display: grid;
    place-items: center;
    height: 100%;
    padding: 1rem;
  }
</style>
