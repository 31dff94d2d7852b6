<script lang="ts">
  import type { Value } from "@colla/client";
  import { paced } from "../state/pace";
  import { Session } from "../state/session.svelte";
  import { shortened } from "../text/format";
  import { valueText } from "../text/values";
  import FittedText from "./FittedText.svelte";

  // Significant digits of a float, and characters of any value. More cannot be read from across a hall.
  const DIGITS = 4;
  const LONGEST = 200;
  // The shape that suits a tile: its width over its height.
  const TILE_SHAPE = 1.8;

  const { names }: { names: string[] } = $props();
  const { client } = Session.current();

  let width = $state(1);
  let height = $state(1);
  let texts: Record<string, string> = $state.raw({});

  // The list comes anew with each text or colour sent to any display.
  const key = $derived(JSON.stringify([...new Set(names)]));
  const shown = $derived(JSON.parse(key) as string[]);
  const columns = $derived(
    Math.max(
      1,
      Math.min(shown.length, Math.round(Math.sqrt((shown.length * width) / (height || 1) / TILE_SHAPE))),
    ),
  );

  function textOf(value: Value | undefined): string {
    if (!value?.kind.case) return "–";
    return shortened(value.kind.case === "text" ? value.kind.value : valueText(value, DIGITS), LONGEST);
  }

  $effect(() => {
    const latest: Record<string, Value | undefined> = {};
    const repaint = paced(
      () => (texts = Object.fromEntries(shown.map((name) => [name, textOf(latest[name])]))),
    );
    const ends = shown.map((name) =>
      client.watchVariable(name, (_, exact) => {
        latest[name] = exact;
        repaint();
      }),
    );
    return () => ends.forEach((end) => end());
  });
</script>

<ul style:--columns={columns} bind:clientWidth={width} bind:clientHeight={height}>
  {#each shown as name (name)}
    <li aria-label={name}>
      <h2 class="clip">{name.replace(/^\$/, "")}</h2>
      <FittedText text={texts[name] ?? ""} />
    </li>
  {:else}
    <li class="none">No variables are assigned to this display</li>
  {/each}
</ul>

<style>
  ul {
    display: grid;
    grid-auto-rows: minmax(0, 1fr);
    grid-template-columns: repeat(var(--columns), minmax(0, 1fr));
    gap: 2cqmin;
    margin: 4cqmin 4cqmin max(4cqmin, min(4rem, 14cqh));
  }
  li {
    display: grid;
    grid-template: auto minmax(0, 1fr) / minmax(0, 1fr);
    padding: 2cqmin 3cqmin;
    border: 1px solid var(--line);
    border-radius: 2cqmin;
  }
  h2,
  .none {
    color: var(--muted);
    font-size: max(0.75rem, 9cqmin / (var(--columns) + 0.5));
    font-weight: 500;
  }
  .none {
    display: block;
    place-self: center;
    border: 0;
    text-align: center;
  }
</style>
