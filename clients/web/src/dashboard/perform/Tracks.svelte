<script lang="ts">
  import { Session } from "../../state/session.svelte";
  import Icon from "../../widgets/Icon.svelte";

  const { tracks }: { tracks: string[] } = $props();
  const session = Session.current();
  const refusal = $derived(session.refusal("command"));
</script>

{#if tracks.length > 0}
  <fieldset aria-label="Tracks" disabled={refusal !== ""} title={refusal || undefined}>
    <span class="caption">Tracks</span>
    {#each tracks as track (track)}
      {@const muted = session.desk?.mutedTracks.includes(track) ?? false}
      {@const name = track.replace(/^track::/, "")}
      <button
        class={muted ? "danger" : "quiet"}
        aria-label="Mute {name}"
        aria-pressed={muted}
        onclick={() => session.attempt(session.client.command(muted ? "unmute" : "mute", track))}
      >
        <Icon name={muted ? "mute" : "sound"} /><span class="clip">{name}</span>
      </button>
    {/each}
  </fieldset>
{/if}

<style>
  fieldset {
    display: flex;
    flex-wrap: wrap;
    align-items: center;
    gap: 0.25rem;
    margin-left: auto;
  }
  .caption {
    margin-right: 0.375rem;
  }
  fieldset button {
    max-width: 12rem;
    padding: 0 0.625rem;
  }
</style>
