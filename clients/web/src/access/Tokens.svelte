<!-- An author's list of tokens. No secret is shown, since the screen may be in view of the hall. -->
<script lang="ts">
  import { Role, type Token } from "@colla/client";
  import { Session } from "../state/session.svelte";
  import { dateText } from "../shell/dates";
  import { roleNames } from "./roles";

  const { tokens, refresh }: { tokens: Token[]; refresh: (change: Promise<unknown>) => Promise<boolean> } =
    $props();
  const session = Session.current();

  let label = $state("");
  let role = $state(Role.OPERATOR);
  /** The label of the token whose revocation waits for a second press. */
  let doomed: string | undefined = $state();

  async function create(event: Event): Promise<void> {
    event.preventDefault();
    if (await refresh(session.client.createToken(label.trim(), role))) label = "";
  }

  function revoke(token: Token, { detail }: MouseEvent): void {
    // The second click of a double click confirms nothing.
    if (detail > 1) return;
    if (doomed === token.label) void refresh(session.client.revokeToken(token.label));
    doomed = doomed === token.label ? undefined : token.label;
  }
</script>

<fieldset aria-label="Tokens" disabled={!session.online}>
  <h3 class="caption">Tokens</h3>
  <ul>
    {#each tokens as token (token.label)}
      {@const sure = doomed === token.label}
      <li>
        <span class="clip">{token.label}</span>
        <span class="muted">{roleNames[token.role]}</span>
        <span class="muted date">{dateText(token.created)}</span>
        <button
          class="quiet"
          class:sure
          aria-label="{sure ? 'Cut off' : 'Revoke'} {token.label}"
          onclick={(event) => revoke(token, event)}
          onblur={() => (doomed = undefined)}>{sure ? "Cut off its users?" : "Revoke"}</button
        >
      </li>
    {/each}
  </ul>
  <form onsubmit={create}>
    <input
      aria-label="Label of a new token"
      placeholder="Who is it for?"
      maxlength="64"
      autocomplete="off"
      bind:value={label}
    />
    <select aria-label="Role" bind:value={role}>
      {#each [Role.VIEWER, Role.OPERATOR, Role.AUTHOR] as each (each)}
        <option value={each}>{roleNames[each]}</option>
      {/each}
    </select>
    <button disabled={!label.trim()}>Create token</button>
  </form>
</fieldset>

<style>
  fieldset {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    gap: 0.5rem;
    padding-top: 1rem;
    border-top: 1px solid var(--line);
  }
  li {
    display: grid;
    grid-template-columns: minmax(0, 1fr) 4.5rem auto 8.5rem;
    align-items: center;
    gap: 0.75rem;
  }
  li button {
    justify-self: end;
  }
  li .sure {
    color: var(--bad);
  }
  form {
    display: flex;
    flex-wrap: wrap;
    gap: 0.5rem;
  }
  input {
    flex: 1 1 10rem;
  }
  @media (width < 38rem) {
    li {
      grid-template-columns: minmax(0, 1fr) auto 8.5rem;
    }
    .date {
      display: none;
    }
  }
</style>
