<script lang="ts">
  import type { Devices } from "@colla/client";
  import { Session } from "../../state/session.svelte";
  import FileButton from "../../widgets/FileButton.svelte";
  import Icon from "../../widgets/Icon.svelte";
  import Panel from "../../widgets/Panel.svelte";
  import { Workbench } from "../workbench.svelte";
  import { inputChoices, keyOf, MICROPHONE, type Choice } from "./input-choices";
  import Levels from "./Levels.svelte";
  import SoundCheck from "./SoundCheck.svelte";

  const session = Session.current();
  const { client } = session;
  const { microphone, loader } = Workbench.current();

  let devices: Devices | undefined = $state.raw();
  /** Counts refused changes, each of which puts the controls back to what the server has. */
  let refusals = $state(0);
  let looked = false;

  const refusal = $derived(session.refusal("selectInput"));
  const input = $derived(session.status?.input);
  const kind = $derived(input?.kind);
  const choices: Choice[] = $derived([
    ...inputChoices(microphone.on ? undefined : input, devices),
    { key: "microphone", text: MICROPHONE, select: () => microphone.start() },
  ]);
  const channels = $derived.by(() => {
    if (kind?.case !== "device") return 0;
    const { name, channel } = kind.value;
    const device = devices?.audio.find((each) => (name ? each.name.includes(name) : each.isDefault));
    return Math.max(1, channel, device?.channels ?? 0);
  });
  let chosen = $derived((void refusals, microphone.on ? "microphone" : keyOf(input)));
  let channel = $derived((void refusals, (kind?.case === "device" && kind.value.channel) || 1));
  let loop = $derived((void refusals, kind?.case === "player" && kind.value.loop));

  function findDevices(): void {
    looked = true;
    void session.attempt(client.listDevices().then((found) => (devices = found)));
  }

  // Probing hardware can take a while, so it waits until someone reaches for the menu.
  function findDevicesOnce(): void {
    if (!looked && !refusal) findDevices();
  }

  async function change(request: Promise<unknown> | undefined): Promise<void> {
    if (!request || !(await session.attempt(request))) refusals++;
  }
</script>

<Panel title="Input" {refusal}>
  <fieldset disabled={refusal !== ""}>
    <div class="row">
      <select
        aria-label="Listen to"
        bind:value={chosen}
        onfocus={findDevicesOnce}
        onpointerenter={findDevicesOnce}
        onchange={({ currentTarget }) => change(choices[currentTarget.selectedIndex]?.select?.(client))}
      >
        {#each choices as { key, text } (key)}<option value={key}>{text}</option>{/each}
      </select>
      <button class="quiet" aria-label="Look for devices" title="Look for devices" onclick={findDevices}
        ><Icon name="refresh" /></button
      >
    </div>
    <div class="row">
      <FileButton
        choose="file"
        accept="audio/*,.mid,.midi,.aif,.aiff,.flac,.ogg"
        onpick={([file]) => change(file && loader.sendRecording(file.name, file))}
      >
        Use a recording
      </FileButton>
      {#if kind?.case === "player"}
        <label class="row">
          <input
            type="checkbox"
            bind:checked={loop}
            onchange={({ currentTarget }) =>
              change(client.selectInput("player", { loop: currentTarget.checked }))}
          />
          Repeat
        </label>
      {:else if kind?.case === "device"}
        {@const { name } = kind.value}
        <select
          aria-label="Channel"
          bind:value={channel}
          onfocus={findDevicesOnce}
          onpointerenter={findDevicesOnce}
          onchange={({ currentTarget }) =>
            change(client.selectInput("device", { name, channel: currentTarget.selectedIndex + 1 }))}
        >
          {#each { length: channels }, index (index)}<option value={index + 1}>Ch. {index + 1}</option>{/each}
        </select>
      {/if}
    </div>
  </fieldset>
  <Levels />
  <SoundCheck />
</Panel>

<style>
  fieldset {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    gap: 0.5rem;
    margin-bottom: 0.5rem;
  }
  label {
    height: var(--control);
    margin-left: auto;
  }
  select {
    flex: 1;
    text-overflow: ellipsis;
  }
</style>
