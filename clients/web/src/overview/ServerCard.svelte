<script lang="ts">
  import type { Overview_Server as Server } from "@colla/client";
  import Alarms from "../shell/Alarms.svelte";
  import { durationText } from "../shell/dates";
  import { displayPath } from "../shell/route";
  import { Session } from "../state/session.svelte";
  import { baseName, counted } from "../text/format";
  import Icon from "../widgets/Icon.svelte";
  import { serverState } from "./servers";

  // Seconds by which the archive may be behind before that is worth a line.
  const USUAL_LAG = 5;
  // Displays linked from a card. The link after them leads to any other.
  const MOST_DISPLAYS = 12;

  const { server, now, onshare }: { server: Server; now: number; onshare: () => void } = $props();
  const session = Session.current();

  const { tone, text } = $derived(serverState(server));
</script>

<section class="card" class:offline={!server.online} aria-label={server.name}>
  <header>
    <h2 class="clip" title="Colla {server.version}">{server.name}</h2>
    <output aria-label="State" style:color="var(--{tone})">{text}</output>
  </header>
  <div class="live">
    <p class="clip muted">{baseName(server.scoreName) || "No score"}</p>
    {#if server.scoreName}
      <p class="place">
        <span class="caption">{server.bar ? "Bar" : "Beat"}</span>
        <output aria-label={server.bar ? "Bar" : "Beat"} aria-live="off"
          >{server.bar || Math.floor(server.beat)}</output
        >
        <span class="clip label">{server.label}</span>
        <span class="muted">{server.tempo.toFixed(0)} bpm</span>
      </p>
      <div class="progress" aria-hidden="true">
        <i style:width="{Math.min(100, (100 * server.beat) / (server.length || 1))}%"></i>
      </div>
    {/if}
  </div>
  <Alarms alarms={server.alarms} />
  {#if server.archiveLag > USUAL_LAG}
    <p class="lag">The archive is {durationText(server.archiveLag)} behind.</p>
  {/if}
  <ul aria-label="Displays">
    {#each server.displays.slice(0, MOST_DISPLAYS) as name (name)}
      <li>
        <a href={displayPath(name, server.name)}><Icon name="display" /><span class="clip">{name}</span></a>
      </li>
    {/each}
    <li>
      <a class="other" href={displayPath("", server.name)}
        >{server.displays.length > 0 ? "Other…" : "Open a display"}</a
      >
    </li>
  </ul>
  <footer>
    <span class="muted">
      {#if server.online}
        {counted(server.clients, "client")}, {server.hubClients} through this hub
      {:else if server.lastSeen !== undefined}
        Last heard {durationText(now - server.lastSeen)} ago
      {:else}
        Known from the archive
      {/if}
    </span>
    {#if session.may("listPerformances")}
      <a href="/history?{new URLSearchParams({ server: server.name })}">History</a>
    {/if}
    <button class="quiet" aria-label="Share a display" title="Share a display" onclick={onshare}
      ><Icon name="share" /></button
    >
  </footer>
</section>

<style>
  section {
    display: flex;
    flex-direction: column;
    gap: 0.6rem;
    padding: 0.75rem 1rem 0.25rem;
  }
  .offline {
    border-color: #5a2a2a;
  }
  .offline .live {
    opacity: 0.45;
    filter: grayscale(1);
  }
  header,
  .place,
  footer {
    display: flex;
    align-items: baseline;
    gap: 0.6rem;
    white-space: nowrap;
  }
  header {
    justify-content: space-between;
    margin-bottom: -0.5rem;
    font-size: 1.125rem;
    font-weight: 600;
  }
  h2 {
    font: inherit;
  }
  .place output {
    color: var(--now);
    font-size: 2.25rem;
    font-weight: 600;
  }
  .label {
    flex: 1;
    font-size: 1.125rem;
  }
  .progress {
    height: 0.25rem;
    overflow: hidden;
    border-radius: 1rem;
    background: var(--line);
  }
  i {
    display: block;
    height: 100%;
    background: var(--now);
  }
  .lag {
    color: var(--warn);
  }
  ul {
    display: flex;
    flex-wrap: wrap;
    gap: 0.375rem;
    margin-top: auto;
  }
  a {
    color: var(--focus);
    text-decoration: none;
  }
  li a {
    display: flex;
    align-items: center;
    gap: 0.4rem;
    max-width: 12rem;
    height: calc(var(--control) - 0.25rem);
    padding-inline: 0.6rem;
    border-radius: 0.45rem;
    background: var(--raised);
    color: inherit;
  }
  li .other {
    background: none;
    color: var(--focus);
  }
  footer {
    align-items: center;
    margin: -0.25rem -0.5rem 0 0;
    font-size: 0.8125rem;
  }
  footer span {
    margin-right: auto;
  }
</style>
