<!-- QR codes that open the remote or a display on another device, and the server's tokens. -->
<script lang="ts">
  import { Role, type Access } from "@colla/client";
  import { untrack } from "svelte";
  import Dialog from "../shell/Dialog.svelte";
  import { displayPath } from "../shell/route";
  import { Session } from "../state/session.svelte";
  import { sentence } from "../text/format";
  import { linkTo, reachableUrls, tokensFor } from "./links";
  import QrCode from "./QrCode.svelte";
  import { roleNames } from "./roles";
  import Tokens from "./Tokens.svelte";

  const VIEWS = {
    remote: {
      name: "Remote",
      role: Role.OPERATOR,
      remark: "It can run the performance, but not load or edit a score.",
    },
    display: { name: "Display", role: Role.VIEWER, remark: "It can only watch." },
    dashboard: {
      name: "Dashboard",
      role: Role.AUTHOR,
      remark: "It can do everything, and that includes running code.",
    },
  };
  type View = keyof typeof VIEWS;

  interface Props {
    onclose: () => void;
    /** Begins with the code of this display. */
    display?: string;
    /** On a hub: the server that the display belongs to. */
    server?: string;
  }
  const { onclose, display, server }: Props = $props();
  const session = Session.current();

  let access: Access | undefined = $state.raw();
  let fault = $state("");
  let view: View = $state(untrack(() => (display === undefined ? "remote" : "display")));
  let name = $state(untrack(() => display ?? ""));
  let chosenUrl = $state("");
  let chosenLabel = $state("");
  let copied = $state("");

  const views = $derived((Object.keys(VIEWS) as View[]).filter((each) => !session.hub || each === "display"));
  const urls = $derived(access ? reachableUrls(access, location.origin) : []);
  const base = $derived(urls.find((url) => url === chosenUrl) ?? urls[0] ?? location.origin);
  const { role } = $derived(VIEWS[view]);
  const tokens = $derived(access?.required ? tokensFor(access, role) : []);
  const token = $derived(tokens.find(({ label }) => label === chosenLabel) ?? tokens[0]);
  const path = $derived(
    view === "display" ? displayPath(name.trim(), server) : view === "remote" ? "/remote" : "/",
  );
  const link = $derived(linkTo(base, path, token));

  /** Makes a change, if any, and reads the tokens again. The page's own notice would be behind the dialog. */
  async function refresh(change?: Promise<unknown>): Promise<boolean> {
    try {
      await change;
      access = await session.client.getAccess();
      fault = "";
      return true;
    } catch (error) {
      fault = sentence((error as Error).message);
      return false;
    }
  }

  $effect(() => {
    if (session.online) void refresh();
  });

  async function copy(): Promise<void> {
    // Over plain http there is no clipboard, and a browser may refuse it anywhere.
    await navigator.clipboard?.writeText(link).then(
      () => (copied = link),
      () => undefined,
    );
    if (copied !== link) prompt("Copy this link", link);
  }
</script>

<Dialog title="Share" width="42rem" {onclose}>
  {#if access}
    <div class="share">
      {#if access.required && !token}
        <p class="none muted">Only an {roleNames[role].toLowerCase()} can share this view.</p>
      {:else if urls.length === 0}
        <p class="none muted">
          <span>
            The server listens on this computer only. For a tablet, start it with <code>--host 0.0.0.0</code>.
          </span>
        </p>
      {:else}
        <QrCode text={link} label="QR code of the {view}" />
      {/if}
      <div class="choices">
        <div class="views" role="group" aria-label="View">
          {#each views as each (each)}
            <button class:primary={view === each} aria-pressed={view === each} onclick={() => (view = each)}>
              {VIEWS[each].name}
            </button>
          {/each}
        </div>
        {#if view === "display"}
          <label>
            <span class="caption">Name</span>
            <input
              placeholder="Asked for on the device"
              maxlength="100"
              autocomplete="off"
              bind:value={name}
            />
          </label>
        {/if}
        {#if urls.length > 1}
          <label>
            <span class="caption">Address</span>
            <select bind:value={() => base, (url) => (chosenUrl = url)}>
              {#each urls as url (url)}<option>{url}</option>{/each}
            </select>
          </label>
        {/if}
        {#if tokens.length > 1}
          <label>
            <span class="caption">Token</span>
            <select bind:value={() => token?.label ?? "", (label) => (chosenLabel = label)}>
              {#each tokens as { label } (label)}<option value={label}>{label}</option>{/each}
            </select>
          </label>
        {/if}
        {#if token || !access.required}
          {#if token}
            <p><b>{roleNames[role]}.</b> <span class="muted">{VIEWS[view].remark}</span></p>
          {/if}
          <p class="link">
            <a href={link} target="_blank" rel="noreferrer">{linkTo(base, path, undefined)}</a>
            <button onclick={copy}>{copied === link ? "Copied" : "Copy link"}</button>
          </p>
        {/if}
        {#if access.authorityPath}
          <p class="muted">
            So that a device trusts this server, install its
            <a href={access.authorityPath} download>certificate authority</a> there.
          </p>
        {/if}
      </div>
    </div>
    {#if access.required && session.may("createToken")}<Tokens tokens={access.tokens} {refresh} />{/if}
  {/if}
  {#if fault}<p class="fault" role="alert">{fault}</p>{/if}
</Dialog>

<style>
  .share {
    display: grid;
    grid-template-columns: 16rem minmax(0, 1fr);
    align-items: start;
    gap: 1.25rem;
  }
  .none {
    display: grid;
    place-content: center;
    aspect-ratio: 1;
    padding: 1.25rem;
    border: 1px dashed var(--line);
    border-radius: var(--radius);
    text-align: center;
  }
  code {
    color: var(--text);
    white-space: nowrap;
  }
  .choices,
  label {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    gap: 0.75rem;
  }
  label {
    gap: 0.2rem;
  }
  .views,
  .link {
    display: flex;
    align-items: center;
    justify-content: space-between;
    gap: 0.5rem;
  }
  .views button {
    flex: 1;
  }
  a {
    color: var(--focus);
    overflow-wrap: anywhere;
  }
  b {
    font-weight: 600;
  }
  .fault {
    color: var(--bad);
  }
  @media (width < 38rem) {
    .share {
      grid-template-columns: minmax(0, 1fr);
    }
    .share > :global(:first-child) {
      justify-self: center;
      width: min(16rem, 100%);
    }
  }
</style>
