<!-- One scenario as boxes and windows, with the state of its newest instance. -->
<script lang="ts">
  import type { Scenario } from "@colla/client";
  import { untrack } from "svelte";
  import { Session } from "../../state/session.svelte";
  import { counted, minutes, rounded } from "../../text/format";
  import Guard from "../../widgets/Guard.svelte";
  import { planOf, type Span } from "./plan";

  // Rows drawn. A scenario with more was made by a program, and is not read box by box.
  const MOST_ROWS = 200;

  const { scenario }: { scenario: Scenario } = $props();
  const session = Session.current();
  const { client } = session;

  // The state comes ten times a second, and brings the structure with it.
  const shape = $derived(
    `${session.timeline?.score.revision} ${scenario.name} ${scenario.points.length} ${scenario.relations.length}`,
  );
  const rows = $derived(
    (void shape, untrack(() => planOf(scenario, session.timeline?.event(0)?.tempo ?? 60))),
  );
  const instance = $derived(scenario.instances.at(-1));
  const speed = $derived(rounded(instance?.speed ?? 1));
  const isOpen = (point: string): boolean =>
    instance?.openTriggers.some((open) => open.point === point) ?? false;

  function change(
    { currentTarget: field, key }: KeyboardEvent & { currentTarget: HTMLInputElement },
    request: "setScenarioSpeed" | "scenarioGoTo",
  ): void {
    if (key !== "Enter" || !instance || !Number.isFinite(field.valueAsNumber)) return;
    void session.attempt(client[request](String(instance.id), field.valueAsNumber));
    field.value = "";
  }

  const percent = (share: number): string => `${100 * share}%`;
  const firmShare = ({ from, firm, to }: Span): string =>
    percent(to > from ? (firm - from) / (to - from) : 1);
</script>

<article aria-label={scenario.name}>
  <header class="row">
    <h3 class="clip">{scenario.name}</h3>
    <span class="muted state">
      {instance ? minutes(instance.time) : "not running"}
      {#if instance?.goingTo !== undefined}· on the way to {minutes(instance.goingTo)}{/if}
      {#if scenario.instances.length > 1}· the newest of {scenario.instances.length}{/if}
    </span>
    {#if instance}
      <Guard reason={session.refusal("controlScenario")}>
        <label class="row muted"
          >Speed <input
            type="number"
            min="0"
            step="any"
            placeholder={speed}
            onkeydown={(event) => change(event, "setScenarioSpeed")}
          /></label
        >
        <label class="row muted"
          >Go to <input
            type="number"
            min="0"
            step="any"
            placeholder="s"
            onkeydown={(event) => change(event, "scenarioGoTo")}
          /></label
        >
      </Guard>
    {/if}
  </header>
  <ol>
    {#each rows.slice(0, MOST_ROWS) as { name, depth, rigid, at, box, wait, triggers, rivals } (name)}
      {@const running = instance?.runningBoxes.includes(name)}
      <li aria-label={name} aria-current={running ? "step" : undefined} class:running>
        <span class="clip name" title={name} style:padding-left="{depth}rem">
          {name.slice(name.lastIndexOf(".") + 1)}
          <small class="muted"
            >{[rigid && "rigid", rivals.length > 0 && `or ${rivals.join(", ")}`]
              .filter(Boolean)
              .join(" · ")}</small
          >
        </span>
        <div class="lane">
          {#if wait}
            <div
              class="wait clip"
              class:open={isOpen(box ? `${name}.start` : name)}
              title={wait.text}
              style:left={percent(wait.from)}
              style:width={percent(wait.to - wait.from)}
              style:--firm={firmShare(wait)}
            >
              {wait.text}
            </div>
          {/if}
          {#if box}
            <div
              class="box clip"
              title={box.text}
              style:left={percent(box.from)}
              style:width={percent(box.to - box.from)}
              style:--firm={firmShare(box)}
            >
              {box.text}
            </div>
          {:else if triggers.length === 0}
            <div class="point" style:left={percent(at)}></div>
          {/if}
          {#each triggers as trigger (trigger.point)}
            <div
              class="point trigger"
              class:open={isOpen(trigger.point)}
              title="Trigger {trigger.point}"
              style:left={percent(trigger.at)}
            ></div>
          {/each}
        </div>
      </li>
    {/each}
  </ol>
  {#if rows.length > MOST_ROWS}<p class="muted">{counted(rows.length - MOST_ROWS, "more row")}</p>{/if}
</article>

<style>
  article {
    min-width: 34rem;
    padding: 0.5rem 1.5rem 0.875rem 0.875rem;
  }
  header {
    gap: 1rem;
    min-height: var(--control);
    margin-bottom: 0.375rem;
  }
  h3 {
    font-size: 1rem;
    font-weight: 600;
  }
  .state {
    flex: 1 0 auto;
  }
  label {
    flex: none;
  }
  input {
    width: 5rem;
    color: var(--text);
  }
  li {
    --ink: var(--note);
    display: grid;
    grid-template-columns: 10.5rem 1fr;
    align-items: center;
    height: 2rem;
    border-top: 1px solid #1d222b;
  }
  .running {
    --ink: var(--now);
    color: var(--now);
  }
  .lane {
    position: relative;
    height: 1.5rem;
    font-size: 0.75rem;
  }
  .lane > * {
    position: absolute;
  }
  .box {
    --fill: color-mix(in srgb, var(--ink) 26%, var(--panel));
    min-width: 3px;
    height: 100%;
    border: 1px solid var(--ink);
    border-radius: 0.3rem;
    background:
      linear-gradient(90deg, var(--fill) var(--firm), transparent 0),
      repeating-linear-gradient(135deg, var(--fill) 0 3px, transparent 0 8px);
    color: var(--text);
    line-height: calc(1.5rem - 2px);
    text-indent: 0.625rem;
  }
  .wait {
    height: 100%;
    background:
      linear-gradient(90deg, currentColor var(--firm), transparent 0) 0 85% / 100% 1px no-repeat,
      repeating-linear-gradient(90deg, currentColor 0 3px, transparent 0 7px) 0 85% / 100% 1px no-repeat;
    color: var(--muted);
    text-align: center;
  }
  .wait.open {
    color: var(--cue);
  }
  .point {
    top: 50%;
    width: 0.7rem;
    height: 0.7rem;
    background: var(--ink);
    translate: -50% -50%;
    rotate: 45deg;
  }
  .trigger {
    border: 2px solid var(--cue);
    background: var(--panel);
  }
  .trigger.open {
    background: var(--cue);
    box-shadow: 0 0 0 4px color-mix(in srgb, var(--cue) 30%, transparent);
  }
</style>
