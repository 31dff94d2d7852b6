<!-- The workspace for the hour before the doors open: input, tuning, outputs, displays and who is connected. -->
<script lang="ts">
  import { Role, type Clients_Client } from "@colla/client";
  import { Session } from "../../state/session.svelte";
  import Panel from "../../widgets/Panel.svelte";
  import Switch from "../../widgets/Switch.svelte";
  import InputPanel from "../input/InputPanel.svelte";
  import TuningPanel from "../input/TuningPanel.svelte";
  import ClientsPanel from "./ClientsPanel.svelte";
  import DisplaysPanel from "./DisplaysPanel.svelte";
  import OutputsPanel from "./OutputsPanel.svelte";

  const session = Session.current();
  const { client } = session;

  /** A viewer is not told. */
  let clients: Clients_Client[] | undefined = $state.raw();
  const isOperator = $derived(session.role >= Role.OPERATOR);
  const autoReload = $derived(session.desk?.autoReload ?? false);

  $effect(() => {
    clients = isOperator ? [] : undefined;
    return isOperator ? client.watch("clients", (latest) => (clients = latest.clients)) : undefined;
  });
</script>

<div class="setup">
  <div>
    <InputPanel />
    <TuningPanel />
  </div>
  <div>
    {#if isOperator}
      <OutputsPanel />
    {:else}
      <Panel title="Outputs"><p class="muted">Only an operator sees where the score's messages go.</p></Panel>
    {/if}
  </div>
  <div>
    <DisplaysPanel {clients} />
    <ClientsPanel {clients} />
    <Panel title="Protection">
      <Switch
        name="Concert lock"
        remark="Refuses loading, editing, evaluating and routing, for everyone."
        on={session.locked}
        refusal={session.refusal("setDesk")}
        onchange={(locked) => session.attempt(client.setDesk({ locked }))}
      />
      <Switch
        name="Reload on change"
        remark={session.locked
          ? "The concert lock holds it back."
          : "Loads the score again when its files change on disk."}
        on={autoReload}
        refusal={session.refusal(autoReload ? "setDesk" : "loadPiece")}
        onchange={(autoReload) => session.attempt(client.setDesk({ autoReload }))}
      />
    </Panel>
  </div>
</div>

<style>
  .setup {
    display: grid;
    flex: 1;
    grid-template-columns: minmax(0, 3fr) minmax(0, 5fr) minmax(0, 4fr);
    gap: var(--gap);
  }
  .setup > div {
    display: grid;
    grid-template: 1fr / minmax(0, 1fr);
    gap: var(--gap);
  }
  @media (width < 75rem) {
    .setup {
      flex: none;
      grid-template-columns: repeat(2, minmax(0, 1fr));
    }
    .setup > :nth-child(2) {
      grid-column: 1 / -1;
      order: 1;
    }
  }
  @media (width < 44rem) {
    .setup {
      grid-template-columns: minmax(0, 1fr);
    }
  }
</style>
