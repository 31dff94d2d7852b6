<!-- Chooses a bar on a keypad, or a label from a list. -->
<script lang="ts">
  import type { Timeline } from "../score/timeline";
  import Dialog from "../shell/Dialog.svelte";
  import { Session } from "../state/session.svelte";
  import { typedPlaces, type Choice, type End } from "./places";

  // Labels listed at once. Typing narrows the list, so any other can be reached.
  const MOST_LABELS = 200;

  interface Props {
    timeline: Timeline;
    end: End;
    onpick: (beat: number) => void;
    onclose: () => void;
  }
  const { timeline, end, onpick, onclose }: Props = $props();
  const { client } = Session.current();

  let typed = $state("");
  const unit = $derived(timeline.score.bars.length > 0 ? "Bar" : "Beat");
  const wanted = $derived(typed.trim().toLowerCase());
  const labels = $derived(timeline.labels.filter(({ name }) => name.toLowerCase().includes(wanted)));
  const exact = $derived(labels.filter(({ name }) => name.toLowerCase() === wanted));
  const numbered = $derived(typedPlaces(timeline, typed, end));
  const choices: Choice[] = $derived(
    wanted
      ? [...numbered, ...exact, ...labels.filter((label) => !exact.includes(label)).slice(0, MOST_LABELS)]
      : [
          end === "from" ? { name: "Top", beat: 0 } : { name: "End", beat: timeline.length },
          ...labels.slice(0, MOST_LABELS),
        ],
  );

  /** The present bar, or without bars the present event. */
  function here(): number {
    const { beat = 0, event } = client.position() ?? {};
    const span = timeline.barAt(beat)?.bar ?? timeline.event(event) ?? { beat, duration: 0 };
    return end === "from" ? span.beat : span.beat + span.duration;
  }

  function submit(event: Event): void {
    event.preventDefault();
    if (wanted && choices[0]) onpick(choices[0].beat);
  }

  // On a touch screen the focus would bring up a keyboard over the keypad.
  const focusForKeyboard = (input: HTMLElement): void =>
    void (matchMedia("(pointer: fine)").matches && setTimeout(() => input.focus()));
</script>

<Dialog title={end === "from" ? "Start from" : "Repeat up to"} width="44rem" {onclose}>
  <div class="picker">
    <form onsubmit={submit}>
      <input
        aria-label="{unit} or label"
        placeholder="{unit} or label"
        autocomplete="off"
        autocapitalize="off"
        bind:value={typed}
        {@attach focusForKeyboard}
      />
      {#each "123456789" as digit (digit)}
        <button type="button" onclick={() => (typed += digit)}>{digit}</button>
      {/each}
      <button type="button" class="word" onclick={() => (typed = "")}>Clear</button>
      <button type="button" onclick={() => (typed += "0")}>0</button>
      <button class="word primary" disabled={!wanted || choices.length === 0}>Set</button>
    </form>
    <ul aria-label="Places">
      {#if !wanted}<li><button onclick={() => onpick(here())}>Here</button></li>{/if}
      {#each choices as { name, beat }, index (index)}
        {@const bar = timeline.barAt(beat)?.bar}
        <li>
          <button class:primary={wanted && index === 0} aria-label={name} onclick={() => onpick(beat)}>
            <span class="clip">{name}</span>
            {#if bar && index >= (wanted ? numbered.length : 1)}<small>bar {bar.name}</small>{/if}
          </button>
        </li>
      {:else}
        <li class="muted none">The score has no such {unit.toLowerCase()} or label.</li>
      {/each}
      {#if labels.length > MOST_LABELS}<li class="muted none">Type to find the other labels.</li>{/if}
    </ul>
  </div>
</Dialog>

<style>
  .picker {
    --control: clamp(2.75rem, 8.5dvh, 4.25rem);
    display: grid;
    grid-template-columns: repeat(2, minmax(0, 1fr));
    gap: 1rem;
    font-size: 1.125rem;
  }
  form {
    display: grid;
    grid-template-columns: repeat(3, minmax(0, 1fr));
    gap: 0.5rem;
    font-size: 1.5rem;
  }
  input {
    grid-column: 1 / -1;
    text-align: center;
  }
  .word {
    font-size: 1.125rem;
  }
  ul {
    display: grid;
    align-content: start;
    gap: 0.5rem;
    height: 0;
    min-height: 100%;
    overflow-y: auto;
  }
  li {
    min-width: 0;
  }
  li button {
    justify-content: space-between;
    width: 100%;
    padding-inline: 1rem;
    outline-offset: -2px;
  }
  small {
    color: var(--muted);
    font-weight: 400;
  }
  .none {
    padding: 0.75rem;
    font-size: 1rem;
  }
  @media (width < 36rem) {
    .picker {
      --control: 3.25rem;
      grid-template-columns: minmax(0, 1fr);
    }
    ul {
      height: 34dvh;
      min-height: 0;
    }
  }
</style>
