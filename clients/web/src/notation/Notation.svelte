<!--
  Engraved music with a cursor. It fills its parent, and keeps the present system at the top.
  Each system is an <img>, in which a score's titles and lyrics can be nothing but a picture.
-->
<script lang="ts">
  import { onMount, untrack } from "svelte";
  import type { Timeline } from "../score/timeline";
  import { everyFrame } from "../state/pace";
  import { engrave, type Engraving } from "./engrave";
  import { cursorAt, type Measure } from "./layout";

  // Verovio's units to a CSS pixel at size 1, which makes a staff 34 pixels high.
  const UNITS_PER_PIXEL = 2.1;
  // The page's width moves in steps of this many units; between them the pictures only stretch.
  const WIDTH_STEP = 200;
  const NARROWEST_PAGE = 1200;
  // Milliseconds for which a new width must hold before the score is engraved again.
  const SETTLING_TIME = 300;

  interface Props {
    musicxml: string;
    timeline: Timeline;
    /** The beat at the time of an animation frame. */
    beatAt: (now: number) => number;
    size?: number;
    /** The beat where the next run begins. */
    start?: number;
    /** A bar was clicked. */
    onpick?: (beat: number) => void;
  }
  const { musicxml, timeline, beatAt, size = 1, start, onpick }: Props = $props();

  let sheet: HTMLElement;
  let width = $state(0);
  let height = $state(0);
  let engraving: Engraving | undefined = $state.raw();
  let pictures: string[] = $state.raw([]);
  let fault = $state("");
  let beat = $state(0);

  const steps = $derived(Math.round((width * UNITS_PER_PIXEL) / size / WIDTH_STEP));
  const pageWidth = $derived(width > 0 ? Math.max(NARROWEST_PAGE, steps * WIDTH_STEP) : 0);
  const measures = $derived(engraving?.measures ?? []);
  const cursor = $derived(cursorAt(measures, timeline, beat));
  const mark = $derived(start === undefined ? undefined : cursorAt(measures, timeline, start));
  const system = $derived(cursor?.measure.system);
  const barName = $derived(timeline.barAt(beat)?.bar.name);
  const source = $derived(musicxml);

  $effect(() => {
    void source;
    engraving = undefined;
    fault = "";
  });

  $effect(() => {
    const job = [source, pageWidth] as const;
    if (pageWidth === 0) return undefined;
    let cancel: (() => void) | undefined;
    const begin = (): void => {
      cancel = engrave(...job, (answer) => {
        if ("fault" in answer) fault = answer.fault;
        else engraving = answer;
      });
    };
    const timer = setTimeout(begin, untrack(() => engraving) ? SETTLING_TIME : 0);
    return () => {
      clearTimeout(timer);
      cancel?.();
    };
  });

  $effect(() => {
    const addresses = engraving?.systems.map(({ picture }) => URL.createObjectURL(picture)) ?? [];
    pictures = addresses;
    return () => addresses.forEach((address) => URL.revokeObjectURL(address));
  });

  $effect(() => {
    void [engraving, width, height];
    const top = (sheet.children[system ?? -1] as HTMLElement | undefined)?.offsetTop;
    if (top === undefined) return;
    // A glide keeps the reader's eye on a turn; across a jump it would only be late.
    sheet.scrollTo({ top, behavior: Math.abs(top - sheet.scrollTop) <= height ? "auto" : "instant" });
  });

  onMount(() => everyFrame((now) => (beat = beatAt(now))));

  function pick(event: MouseEvent, picked: number): void {
    const box = (event.currentTarget as HTMLElement).getBoundingClientRect();
    const x = (event.clientX - box.left) / box.width;
    const inSystem = measures.filter((measure) => measure.system === picked);
    const measure = inSystem.find(({ right }) => x < right) ?? inSystem.at(-1);
    const bar = timeline.score.bars.find((each) => each.measure === measure?.index);
    if (measure && bar) onpick?.(bar.beat);
  }

  const percent = (share: number): string => `${100 * share}%`;
  const span = ({ left, right }: Measure): string => percent(right - left);
</script>

<div class="notation" bind:clientWidth={width} bind:clientHeight={height}>
  <!-- svelte-ignore a11y_no_noninteractive_tabindex (it scrolls, which the keyboard must reach) -->
  <div
    class="sheet"
    role="img"
    aria-label={engraving && barName ? `The notation, at bar ${barName}` : "The notation"}
    tabindex="0"
    bind:this={sheet}
  >
    {#each engraving?.systems ?? [] as { aspect }, index (index)}
      <!-- svelte-ignore a11y_click_events_have_key_events, a11y_no_static_element_interactions (a bar can be typed) -->
      <div
        class="system"
        class:picks={onpick}
        style:--aspect={aspect}
        onclick={(event) => pick(event, index)}
      >
        {#if cursor?.measure.system === index}
          <div class="bar" style:left={percent(cursor.measure.left)} style:width={span(cursor.measure)}></div>
          <div class="cursor" style:left={percent(cursor.x)}></div>
        {/if}
        {#if mark?.measure.system === index}<div class="start" style:left={percent(mark.x)}></div>{/if}
        <img src={pictures[index]} alt="" draggable="false" loading="lazy" />
      </div>
    {/each}
  </div>
  {#if !engraving}
    <p class="muted" role="status">{fault ? `The notation cannot be drawn: ${fault}.` : "Engraving…"}</p>
  {/if}
</div>

<style>
  .notation {
    position: relative;
    width: 100%;
    height: 100%;
    min-height: 8rem;
  }
  .sheet,
  p {
    position: absolute;
    inset: 0;
  }
  .sheet {
    container-type: size;
    overflow: hidden auto;
    outline-offset: -2px;
    scrollbar-width: thin;
  }
  @media (prefers-reduced-motion: no-preference) {
    .sheet {
      scroll-behavior: smooth;
    }
  }
  p {
    display: grid;
    place-items: center;
    padding: 1rem;
  }
  .system {
    position: relative;
    width: min(100%, 100cqh * var(--aspect));
    margin-inline: auto;
    aspect-ratio: var(--aspect);
  }
  .picks {
    cursor: pointer;
  }
  .system > * {
    position: absolute;
    top: 0;
    height: 100%;
  }
  /* All ink is made light, whatever colour the file gives it. */
  img {
    width: 100%;
    filter: brightness(0) invert(0.88);
  }
  .bar {
    border-radius: 0.4rem;
    background: color-mix(in srgb, var(--now) 9%, transparent);
  }
  .cursor {
    width: 3px;
    border-radius: 2px;
    background: var(--now);
  }
  .start {
    border-left: 2px dashed var(--good);
  }
</style>
