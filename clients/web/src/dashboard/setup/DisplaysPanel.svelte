<script lang="ts">
  import { Shows, type Clients_Client, type Display } from "@colla/client";
  import { displayPath } from "../../shell/route";
  import { Session } from "../../state/session.svelte";
  import { counted } from "../../text/format";
  import Guard from "../../widgets/Guard.svelte";
  import Icon from "../../widgets/Icon.svelte";
  import NameForm from "../../widgets/NameForm.svelte";
  import Panel from "../../widgets/Panel.svelte";

  const CONTENTS = [
    [Shows.BAR, "Bar and beat"],
    [Shows.COUNTDOWN, "Countdown"],
    [Shows.NOTATION, "Notation"],
    [Shows.VARIABLES, "Variables"],
    [Shows.TEXT, "The score's text"],
  ] as const;

  const { clients }: { clients: Clients_Client[] | undefined } = $props();
  const session = Session.current();
  const { client } = session;

  let displays: Display[] = $state.raw([]);
  /** Counts refused changes, each of which puts the controls back to what the server has. */
  let refusals = $state(0);
  const refusal = $derived(session.refusal("assignDisplay"));

  $effect(() => client.watch("displays", (latest) => (displays = latest.displays)));

  async function assign(name: string, shows: Shows, variables: string[]): Promise<boolean> {
    const done = await session.attempt(client.assignDisplay(name, shows, variables));
    if (!done) refusals++;
    return done;
  }

  const add = async (name: string): Promise<boolean> =>
    displays.some((display) => display.name === name) || assign(name, Shows.BAR, []);
  const namesIn = (text: string): string[] => text.match(/[^\s,$]+/g)?.map((name) => `$${name}`) ?? [];
</script>

<Panel title="Displays" {refusal}>
  <Guard reason={refusal}>
    {#key refusals}
      <ul>
        {#each displays as { name, shows, variables } (name)}
          {@const screens = clients?.filter(({ display }) => display === name).length}
          {@const listed = variables.join(" ")}
          <li aria-label="Display {name}">
            <div class="row">
              <span class="lamp" style:--tone={screens ? "var(--good)" : "var(--line)"}></span>
              <p class="clip">
                <a href={displayPath(name)} target="_blank" title="Open it here">{name}</a>
                {#if screens !== undefined}<small class="muted"
                    >{screens > 0 ? counted(screens, "screen") : "not connected"}</small
                  >{/if}
              </p>
              <select
                aria-label="{name} shows"
                value={shows}
                onchange={({ currentTarget }) => assign(name, Number(currentTarget.value), variables)}
              >
                {#each CONTENTS as [value, text] (value)}<option {value}>{text}</option>{/each}
              </select>
              <button
                class="quiet"
                aria-label="Forget {name}"
                onclick={() => session.attempt(client.forgetDisplay(name))}><Icon name="close" /></button
              >
            </div>
            {#if shows === Shows.VARIABLES}
              <input
                class="code"
                aria-label="Variables on {name}"
                placeholder="$level $count"
                autocapitalize="off"
                spellcheck="false"
                value={listed}
                onchange={({ currentTarget }) => assign(name, shows, namesIn(currentTarget.value))}
              />
            {/if}
          </li>
        {:else}
          <li class="muted">A screen that opens <code>/display/NAME</code> appears here.</li>
        {/each}
      </ul>
    {/key}
    <NameForm
      label="Name of a new display"
      placeholder="A display's name"
      action="Add display"
      onname={add}
    />
  </Guard>
</Panel>

<style>
  ul {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    gap: 0.5rem;
    margin-bottom: auto;
    padding-bottom: 0.25rem;
  }
  p {
    flex: 1;
    padding: 2px;
    line-height: 1.25;
  }
  small {
    display: block;
  }
  a {
    color: inherit;
    font-weight: 500;
    text-decoration-color: #566074;
    text-underline-offset: 0.2em;
  }
  input {
    width: calc(100% - 1rem);
    margin: 0.375rem 0 0 1rem;
  }
</style>
