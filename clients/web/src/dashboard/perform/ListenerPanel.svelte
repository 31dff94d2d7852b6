<script lang="ts">
  import { Session } from "../../state/session.svelte";
  import { listenerState } from "../../text/states";
  import Panel from "../../widgets/Panel.svelte";
  import { inputChoices, keyOf, MICROPHONE } from "../input/input-choices";
  import Levels from "../input/Levels.svelte";
  import { Workbench } from "../workbench.svelte";

  const session = Session.current();
  const { microphone } = Workbench.current();

  const listener = $derived(session.online ? listenerState(session.status) : { tone: "muted", text: "–" });
  const input = $derived(session.status?.input);
  const name = $derived(
    microphone.on ? MICROPHONE : inputChoices(input, undefined).find(({ key }) => key === keyOf(input))?.text,
  );
</script>

<Panel title="Input">
  {#snippet tools()}
    <output aria-label="Listener" style:color="var(--{listener.tone})">{listener.text}</output>
  {/snippet}
  <a class="clip" href="#setup" title="Change the input"
    >{keyOf(input) === "none" ? "Choose an input" : name}</a
  >
  <Levels />
</Panel>

<style>
  output {
    font-weight: 600;
  }
  a {
    flex: none;
    margin: -0.375rem 0 auto;
    color: inherit;
    text-decoration-color: #566074;
    text-underline-offset: 0.2em;
  }
</style>
