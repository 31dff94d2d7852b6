<!-- A named, read-only screen. -->
<script lang="ts">
  import { Shows, type Display } from "@colla/client";
  import { onMount } from "svelte";
  import { keepAwake } from "../shell/awake";
  import { countedBeat } from "../shell/counted-beat";
  import Lazy from "../shell/Lazy.svelte";
  import { everyFrame } from "../state/pace";
  import { Session } from "../state/session.svelte";
  import { sentence } from "../text/format";
  import BarAndBeat from "./BarAndBeat.svelte";
  import { paintAt } from "./colour";
  import Countdown from "./Countdown.svelte";
  import FittedText from "./FittedText.svelte";
  import Variables from "./Variables.svelte";

  // Milliseconds that the name and the full-screen button stay after the pointer moves.
  const CHROME_TIME = 4000;

  const { name }: { name: string } = $props();
  const session = Session.current();
  const { client } = session;
  const loadNotation = (): Promise<typeof import("../notation/LiveNotation.svelte")> =>
    import("../notation/LiveNotation.svelte");

  let display: Display | undefined = $state.raw();
  let beat = $state(0);
  let ground = $state("#000");
  let ink: string | undefined = $state();
  let attended = $state(true);
  let chromeTimer: ReturnType<typeof setTimeout> | undefined;

  const shows = $derived(display?.shows || Shows.BAR);
  const text = $derived(display?.text ?? "");
  /** Through a hub, the link can be up while the server behind it is gone. */
  const silence = $derived(session.status?.alarms.find(({ key }) => key === "silent")?.text);

  onMount(keepAwake);
  onMount(attend);
  onMount(() =>
    client.watch("displays", ({ displays }) => (display = displays.find((each) => each.name === name))),
  );
  onMount(() =>
    everyFrame((now) => {
      beat = client.position(now)?.beat ?? 0;
      if (!display) [ground, ink] = ["#000", undefined];
      else if (session.online) ({ ground, ink } = paintAt(display, client.serverTime(now)));
    }),
  );

  function attend(): void {
    attended = true;
    clearTimeout(chromeTimer);
    chromeTimer = setTimeout(() => (attended = false), CHROME_TIME);
  }

  function toggleFullScreen(): void {
    if (!document.fullscreenEnabled) return;
    void session.attempt(
      document.fullscreenElement ? document.exitFullscreen() : document.documentElement.requestFullscreen(),
    );
  }
</script>

<svelte:window onpointermove={attend} onpointerdown={attend} onkeydown={attend} />

{#if silence && session.online}
  <p class="silent" role="alert"><strong>Offline.</strong> {sentence(silence)}</p>
{/if}
<main
  aria-label="Display {name}"
  class:attended
  class:stale={!session.online || silence}
  class:coloured={ink}
  class:light={ink === "#000"}
  style:background-color={ground}
  style:--ink={ink}
  ondblclick={toggleFullScreen}
>
  {#if shows !== Shows.TEXT}
    <div class="content">
      {#if shows === Shows.VARIABLES}
        <Variables names={display?.variables ?? []} />
      {:else if !session.timeline}
        {#if session.status}<p class="idle">Waiting for a score</p>{/if}
      {:else if shows === Shows.COUNTDOWN}
        <Countdown timeline={session.timeline} {beat} />
      {:else if shows === Shows.NOTATION}
        <div class="notation"><Lazy load={loadNotation} props={{ size: 1.8 }} /></div>
      {:else}
        <BarAndBeat timeline={session.timeline} beat={countedBeat(session.position, beat)} />
      {/if}
    </div>
  {/if}
  {#if text}
    <div class="message" role="status" aria-label="Message"><FittedText {text} /></div>
  {/if}
  <footer>
    <h1 class="clip">{name}</h1>
    {#if document.fullscreenEnabled}<button onclick={toggleFullScreen}>Full screen</button>{/if}
  </footer>
</main>

<style>
  main {
    position: relative;
    display: flex;
    flex: 1;
    flex-direction: column;
    overflow: hidden;
    color: var(--text);
    cursor: none;
    -webkit-user-select: none;
    user-select: none;
  }
  .attended {
    cursor: auto;
  }
  /* On a colour of the score's choosing, only black or white is sure to be legible. */
  .coloured {
    --text: var(--ink);
    --now: var(--ink);
    --cue: var(--ink);
    --warn: var(--ink);
    --muted: color-mix(in srgb, var(--ink) 75%, transparent);
    --line: color-mix(in srgb, var(--ink) 25%, transparent);
  }
  .stale > div {
    opacity: 0.35;
    filter: grayscale(1);
  }
  .content,
  .message {
    display: grid;
    grid-template: minmax(0, 1fr) / minmax(0, 1fr);
    container-type: size;
  }
  .content {
    flex: 3 1 0;
  }
  .message {
    flex: 1 1 0;
    margin: 3vmin 5vmin 5vmin;
  }
  .notation {
    display: grid;
    min-height: 0;
    padding: 2vmin;
  }
  .light .notation :global(img) {
    filter: brightness(0);
  }
  .idle {
    place-self: center;
    color: var(--muted);
    font-size: 5cqmin;
  }
  .silent {
    padding: 0.6rem 1rem;
    background: #8f2a2a;
    color: #fff;
    font-size: 1rem;
    text-align: center;
  }
  footer {
    position: absolute;
    inset: auto 0 0;
    display: flex;
    align-items: center;
    justify-content: space-between;
    gap: 1rem;
    padding: 0.75rem 1rem;
    opacity: 0;
    transition: opacity 0.6s;
  }
  .attended footer,
  footer:has(:focus-visible) {
    opacity: 1;
  }
  h1 {
    color: var(--muted);
    font-size: 1rem;
    font-weight: 500;
  }
  button {
    background: none;
    color: var(--muted);
  }
</style>
