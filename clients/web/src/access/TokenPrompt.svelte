<!-- Fills the screen while the server wants a token. -->
<script lang="ts">
  import Page from "../shell/Page.svelte";
  import { Session } from "../state/session.svelte";
  import { sentence } from "../text/format";
  import { secretIn, type Keyring } from "./keyring";

  const { keyring, reason }: { keyring: Keyring; reason: string } = $props();
  const { client } = Session.current();

  let typed = $state("");
  let fault = $state("");

  function open(dialog: HTMLDialogElement): void {
    if (keyring.token) fault = sentence(reason);
    keyring.forget();
    dialog.showModal();
  }

  function submit(event: Event): void {
    event.preventDefault();
    const token = secretIn(typed);
    if (!token) return void (fault = "That is neither a token nor a link with one.");
    keyring.keep(token);
    client.useToken(token);
  }
</script>

<dialog
  aria-label="Token"
  onclose={(event) => event.currentTarget.isConnected && event.currentTarget.showModal()}
  {@attach open}
>
  <Page title="This server needs a token">
    <p class="muted">Scan a QR code from the dashboard's Share button, or paste a token or its link.</p>
    <form onsubmit={submit}>
      <input
        type="password"
        aria-label="Token or link"
        placeholder="Token or link"
        autocomplete="off"
        bind:value={typed}
      />
      <button class="primary" disabled={!typed.trim()}>Connect</button>
    </form>
    {#if fault}<p class="fault" role="alert">{fault}</p>{/if}
    <small class="muted">On the server, <code>colla token show author</code> prints one.</small>
  </Page>
</dialog>

<style>
  dialog[open] {
    display: flex;
    width: 100vw;
    max-width: none;
    height: 100dvh;
    max-height: none;
    padding: 0;
    border: 0;
    background: var(--page);
    color: inherit;
  }
  input {
    min-width: 0;
    padding: 0 0.75rem;
    border: 1px solid var(--line);
    border-radius: 0.45rem;
    background: var(--panel);
    color: inherit;
  }
  .fault {
    color: var(--bad);
  }
</style>
