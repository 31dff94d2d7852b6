<!-- Gives each part of a MusicXML or MIDI file its role. -->
<script lang="ts">
  import type { Parts, Roles } from "@colla/client";
  import { Session } from "../../state/session.svelte";
  import { counted } from "../../text/format";
  import Guard from "../../widgets/Guard.svelte";
  import { choiceOf, PART_ROLES, rolesOf } from "./parts";

  interface Props {
    parts: Parts;
    chosen?: Roles;
    action: string;
    onchoose: (roles: Roles) => void;
  }
  const { parts, chosen, action, onchoose }: Props = $props();
  const session = Session.current();
  const id = $props.id();

  // svelte-ignore state_referenced_locally (the props only give the first choice)
  const roles = $state(rolesOf(parts, chosen));
  const choice = $derived(choiceOf(parts, roles));

  function submit(event: SubmitEvent): void {
    event.preventDefault();
    if (typeof choice !== "string") onchoose(choice);
  }
</script>

<form onsubmit={submit}>
  <Guard reason={session.refusal("arrangePiece")}>
    <ul>
      {#each parts.parts as { number, name, notes }, index (number)}
        <li>
          <span class="clip"
            >{name || `Part ${number}`} <span class="muted">{counted(notes, "note")}</span></span
          >
          <div role="radiogroup" aria-label={name || `Part ${number}`}>
            {#each PART_ROLES as role (role)}
              <label
                ><input
                  type="radio"
                  name="{id}-{number}"
                  value={role}
                  bind:group={roles[index]}
                />{role}</label
              >
            {/each}
          </div>
        </li>
      {/each}
    </ul>
    <div class="row">
      <button class="primary" disabled={typeof choice === "string"}>{action}</button>
      <span class="muted">
        {typeof choice === "string"
          ? choice
          : "Colla listens for the parts that it follows, and plays those that accompany."}
      </span>
    </div>
  </Guard>
</form>

<style>
  ul {
    max-width: 44rem;
    max-height: 14rem;
    margin-bottom: 0.5rem;
    overflow-y: auto;
  }
  li,
  li div,
  label {
    display: flex;
    align-items: center;
  }
  li {
    flex-wrap: wrap;
    justify-content: space-between;
    gap: 0 1rem;
    padding-inline: 2px;
    border-top: 1px solid var(--line);
  }
  li div {
    gap: 1rem;
  }
  label {
    gap: 0.35rem;
    height: var(--control);
    color: var(--muted);
  }
  label:has(:checked) {
    color: var(--text);
  }
</style>
