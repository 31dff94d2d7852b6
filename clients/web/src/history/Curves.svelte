<!-- The takes' tempo curves over one another, and under them their missed events, along the same bars. -->
<script lang="ts">
  import type { Timeline } from "../score/timeline";
  import { dateText } from "../shell/dates";
  import { missesByBar, passes, ticks, type Take } from "./takes";

  // Bars named under the chart, from the one with the most missed events down.
  const WORST_BARS = 5;
  // Pixels between the names along the bottom.
  const TICK_ROOM = 70;

  interface Props {
    takes: Take[];
    /** Of the open take, whose bars are shown. */
    timeline: Timeline | undefined;
    /** A beat. */
    cursor: number;
    onpick: (beat: number) => void;
  }
  const { takes, timeline, cursor, onpick }: Props = $props();

  let width = $state(600);

  const curves = $derived(takes.map(({ performance }) => passes(performance.steps)));
  const steps = $derived(curves.flat(2));
  const bars = $derived(missesByBar(takes, timeline));
  const worst = $derived([...bars].sort((a, b) => b.total - a.total).slice(0, WORST_BARS));
  const most = $derived(worst[0]?.total ?? 0);

  const least = (values: number[]): number => values.reduce((a, b) => Math.min(a, b), Infinity);
  const greatest = (values: number[]): number => values.reduce((a, b) => Math.max(a, b), -Infinity);

  // A rehearsal take may cover a few bars of a long piece, so the chart spans only what was played.
  const beats = $derived([
    ...steps.map(({ beat }) => beat),
    ...bars.flatMap(({ beat, duration }) => [beat, beat + duration]),
  ]);
  const from = $derived(least(beats));
  const to = $derived(Math.max(from + 1, greatest(beats)));
  const tempos = $derived(steps.map(({ tempo }) => tempo));
  const levels = $derived(ticks(least(tempos) - 1, greatest(tempos) + 1, 4));
  const x = (beat: number): number => (100 * (beat - from)) / (to - from);
  const y = (tempo: number): number =>
    (100 * ((levels.at(-1) ?? 1) - tempo)) / ((levels.at(-1) ?? 1) - (levels[0] ?? 0));

  const marks = $derived.by(() => {
    const room = Math.max(2, Math.floor(width / TICK_ROOM));
    const inView = ({ beat }: { beat: number }): boolean => beat >= from && beat <= to;
    const shown = timeline?.score.bars.filter(inView) ?? [];
    if (shown.length > 0) return shown.filter((_, index) => index % Math.ceil(shown.length / room) === 0);
    return ticks(from, to, room)
      .map((beat) => ({ beat, name: String(beat) }))
      .filter(inView);
  });

  // The closing step of no length makes a lone point show.
  const pathOf = (curve: (typeof curves)[number]): string =>
    curve
      .map(
        (pass) =>
          `M${pass.map(({ beat, tempo }) => `${x(beat).toFixed(2)},${y(tempo).toFixed(2)}`).join("L")}h0`,
      )
      .join("");
</script>

<section class="card" aria-label="Tempo and missed events">
  <header>
    <h3 class="caption">Tempo</h3>
    {#each takes as { summary, colour } (summary.id)}
      <span style:color="var(--{colour})"
        >{dateText(summary.started)} <code>{summary.id.slice(0, 4)}</code></span
      >
    {/each}
  </header>
  {#if steps.length === 0}
    <p class="muted">No event was reached.</p>
  {:else}
    <div class="plot" bind:clientWidth={width}>
      <div class="tempo">
        {#each levels as level (level)}<span class="level" style:top="{y(level)}%"><b>{level}</b></span
          >{/each}
        <svg viewBox="0 0 100 100" preserveAspectRatio="none" role="img" aria-label="Tempo curves">
          <!-- The open take is drawn last, on top. -->
          {#each [...takes.entries()].reverse() as [index, { summary, colour }] (summary.id)}
            <path
              d={pathOf(curves[index] ?? [])}
              style:stroke="var(--{colour})"
              stroke-width={index === 0 ? 2.25 : 1.5}
            />
          {/each}
        </svg>
      </div>
      <div class="misses">
        <h3 class="caption">{most > 0 ? "Missed" : "Nothing missed"}</h3>
        {#if most > 0}
          <span class="level"><b>{most}</b></span>
          <svg
            viewBox="0 0 100 {most}"
            preserveAspectRatio="none"
            role="img"
            aria-label="Missed events by bar"
          >
            {#each bars as { name, beat, duration, counts, total } (beat)}
              <g>
                <title>{name}: {total} missed</title>
                {#each counts as count, index (index)}
                  <rect
                    x={x(beat + 0.06 * duration)}
                    y={most - counts.slice(0, index + 1).reduce((a, b) => a + b)}
                    width={Math.max(0.25, x(from + 0.88 * duration))}
                    height={count}
                    style:fill="var(--{takes[index]?.colour})"
                  />
                {/each}
              </g>
            {/each}
          </svg>
        {/if}
      </div>
      <div class="marks">
        <b>{timeline?.score.bars.length ? "bar" : "beat"}</b>
        {#each marks as { beat, name }, index (index)}<span style:left="{x(beat)}%">{name}</span>{/each}
      </div>
      <i style:left="{Math.min(100, Math.max(0, x(cursor)))}%"></i>
    </div>
  {/if}
  {#if worst.length > 0}
    <ul aria-label="Most missed">
      {#each worst as { name, beat, total } (beat)}
        <li>
          <button onclick={() => onpick(beat)}>{name} <span class="muted">{total} missed</span></button>
        </li>
      {/each}
    </ul>
  {/if}
</section>

<style>
  section {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    gap: 0.875rem;
    padding: 0.7rem 1rem 0.875rem;
  }
  header {
    display: flex;
    flex-wrap: wrap;
    justify-content: end;
    align-items: baseline;
    gap: 0.125rem 1rem;
    font-size: 0.8125rem;
  }
  header h3 {
    margin-right: auto;
  }
  ul {
    display: flex;
    gap: 0.375rem;
    overflow-x: auto;
    font-size: 0.8125rem;
    scrollbar-width: thin;
  }
  button {
    outline-offset: -2px;
  }
  .plot {
    position: relative;
    margin: 0 0.5rem 0 2.25rem;
    color: var(--muted);
    font-size: 0.6875rem;
  }
  .plot > div {
    position: relative;
  }
  .tempo {
    height: clamp(7rem, 20dvh, 14rem);
  }
  .misses {
    height: 2.5rem;
    margin-top: 2.1rem;
    border-bottom: 1px solid var(--line);
  }
  .misses h3 {
    position: absolute;
    top: -1.4rem;
    left: -2.25rem;
  }
  .marks {
    height: 1.25rem;
    line-height: 1.5rem;
  }
  svg,
  .level,
  .plot b,
  .marks span,
  i {
    position: absolute;
  }
  svg {
    width: 100%;
    height: 100%;
    overflow: visible;
  }
  path {
    fill: none;
    stroke-linecap: round;
    stroke-linejoin: round;
    vector-effect: non-scaling-stroke;
  }
  .level {
    width: 100%;
    border-top: 1px solid var(--line);
  }
  .plot b {
    right: calc(100% + 0.75rem);
    font-weight: 400;
  }
  .level b {
    translate: 0 -50%;
  }
  .marks span {
    translate: -50%;
  }
  i {
    inset-block: 0 1.25rem;
    border-left: 1px solid var(--text);
    opacity: 0.5;
    pointer-events: none;
  }
</style>
