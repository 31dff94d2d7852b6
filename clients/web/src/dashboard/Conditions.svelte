<!-- What the operator must not overlook: lasting faults, and switches that someone may have left set. -->
<script lang="ts">
  import { Session } from "../state/session.svelte";
  import { rounded, sentence } from "../text/format";
  import Icon from "../widgets/Icon.svelte";
  import { placeName } from "./place";
  import { Workbench } from "./workbench.svelte";

  interface Condition {
    text: string;
    /** The button that ends it. */
    remedy: string;
    refusal: string;
    act: () => unknown;
  }

  const session = Session.current();
  const { client } = session;
  const { loader } = Workbench.current();

  const conditions = $derived.by(() => {
    const { desk, timeline } = session;
    const found: Condition[] = [];
    if (!desk || !timeline) return found;
    const add = (text: string, remedy: string, request: () => Promise<unknown>): number =>
      found.push({
        text,
        remedy,
        refusal: session.refusal("command"),
        act: () => session.attempt(request()),
      });
    if (!desk.followerOn) add("The follower is off", "Turn on", () => client.command("suivi", true));
    if (desk.lockedTempo !== undefined)
      add(`The tempo is locked at ${rounded(desk.lockedTempo)}`, "Free", () =>
        client.command("tempolock", "off"),
      );
    if (desk.passage) {
      const [from, to] = [desk.passage.from, desk.passage.to].map((beat) => placeName(beat, timeline));
      add(`Repeating from ${from} to ${to}`, "End", () => client.endRepeat());
    }
    if (desk.changedOnDisk) {
      const [text, refusal] = ["The score has changed since it was loaded", session.refusal("loadPiece")];
      found.push({ text, remedy: "Reload", refusal, act: () => loader.load(desk.piece) });
    }
    return found;
  });

  function since(time: number): string {
    const date = new Date(Date.now() - 1000 * (client.serverTime() - time));
    return date.toLocaleTimeString([], { hour: "2-digit", minute: "2-digit" });
  }
</script>

{#each session.status?.alarms ?? [] as alarm (alarm.key)}
  <p class="alarm row" role="alert">
    <Icon name="alarm" /><b>{sentence(alarm.text)}</b>
    {#if session.online}<span>since {since(alarm.since)}</span>{/if}
  </p>
{/each}
{#if conditions.length > 0}
  <ul aria-label="Conditions">
    {#each conditions as { text, remedy, refusal, act } (remedy)}
      <li class="row">
        <span>{text}</span>
        <button class="quiet" disabled={refusal !== ""} title={refusal || undefined} onclick={act}
          >{remedy}</button
        >
      </li>
    {/each}
  </ul>
{/if}

<style>
  .alarm {
    gap: 0.75rem;
    padding: 0.6rem 0.875rem;
    border: 1px solid var(--bad);
    border-radius: var(--radius);
    background: #2a1719;
    color: var(--bad);
    font-size: 1rem;
  }
  b {
    flex: 1;
    color: var(--text);
    font-weight: 500;
    overflow-wrap: anywhere;
  }
  .alarm span {
    font-size: 0.8125rem;
  }
  ul {
    display: flex;
    flex-wrap: wrap;
    gap: 0.5rem;
  }
  li {
    padding: 0 0.25rem 0 0.875rem;
    border-radius: 0.45rem;
    background: color-mix(in srgb, var(--warn) 12%, transparent);
    color: var(--warn);
  }
  li span {
    padding-block: 0.25rem;
    overflow-wrap: anywhere;
  }
  @media (width < 40rem) {
    .alarm {
      font-size: inherit;
    }
    .alarm span {
      display: none;
    }
  }
  li button {
    color: var(--text);
  }
</style>
