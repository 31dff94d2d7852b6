<script lang="ts">
  import { PerformanceSummary_State as State } from "@colla/client";
  import { dateText, durationText } from "../shell/dates";
  import { Session } from "../state/session.svelte";
  import { baseName } from "../text/format";
  import type { Archive } from "./archive.svelte";
  import { TAKE_COLOURS } from "./takes";

  const { archive }: { archive: Archive } = $props();
  const session = Session.current();

  async function toggle(id: string, box: HTMLInputElement): Promise<void> {
    if (box.checked) await archive.compare(id);
    else archive.hide(id);
    box.checked = archive.shown(id) !== undefined;
  }
</script>

<ul>
  {#each archive.list ?? [] as { id, scoreName, server, started, duration, missed, state } (id)}
    {@const take = archive.shown(id)}
    {@const open = take !== undefined && take === archive.takes[0]}
    <li class:open>
      <label title="Compare">
        <input
          type="checkbox"
          aria-label="Compare {baseName(scoreName)} of {dateText(started)}"
          style:accent-color={take && `var(--${take.colour})`}
          checked={take !== undefined}
          disabled={!take && (!session.online || archive.takes.length >= TAKE_COLOURS.length)}
          onchange={(event) => toggle(id, event.currentTarget)}
        />
      </label>
      <button aria-current={open} onclick={() => archive.open(id)}>
        <b class="clip">{baseName(scoreName) || "No score"}</b>
        <span>{state === State.RUNNING ? "" : durationText(duration)}</span>
        <small class="clip muted">{dateText(started)}{session.hub && server ? ` · ${server}` : ""}</small>
        {#if state === State.RUNNING}
          <small class="running">running</small>
        {:else if state === State.INTERRUPTED}
          <small class="bad">interrupted</small>
        {:else if missed > 0n}
          <small class="muted">{missed} missed</small>
        {/if}
      </button>
    </li>
  {/each}
  {#if archive.next}
    <li><button class="quiet more" onclick={() => archive.more()}>Show older</button></li>
  {/if}
</ul>

<style>
  ul {
    overflow-y: auto;
  }
  li {
    display: flex;
    border-radius: 0.45rem;
  }
  .open {
    background: var(--raised);
  }
  label {
    display: grid;
    flex: none;
    place-items: center;
    width: var(--control);
    cursor: pointer;
  }
  input {
    width: 1rem;
    height: 1rem;
  }
  button {
    flex: 1;
    outline-offset: -2px;
  }
  button:not(.more) {
    display: grid;
    grid-template-columns: minmax(0, 1fr) auto;
    gap: 0 0.5rem;
    height: auto;
    padding: 0.45rem 0.6rem 0.45rem 0;
    border: 0;
    background: none;
    font-weight: 400;
    text-align: left;
  }
  button > :nth-child(even) {
    text-align: right;
  }
  b {
    font-weight: 500;
  }
  small {
    font-size: 0.75rem;
  }
  .running {
    color: var(--good);
  }
  .bad {
    color: var(--bad);
  }
</style>
