<!-- After a crash: the server's offer to go on where the performance broke off. -->
<script lang="ts">
  import type { LogState_Offer } from "@colla/client";
  import { onMount } from "svelte";
  import { dateText } from "../shell/dates";
  import { Session } from "../state/session.svelte";
  import { baseName, rounded } from "../text/format";

  const session = Session.current();
  const { client } = session;

  let offer: LogState_Offer | undefined = $state.raw();
  onMount(() => client.watch("log", (log) => (offer = log.offer)));

  const refusal = $derived(session.refusal("resumePerformance"));
</script>

{#if offer?.performance}
  {@const { scoreName, started, duration } = offer.performance}
  <section aria-label="Interrupted performance">
    <p role="alert">
      <strong>{baseName(scoreName)} was interrupted</strong>
      at beat {rounded(offer.beat)}{offer.label && `, in ${offer.label}`}.
      <span class="muted">{dateText(started + duration)}</span>
    </p>
    <fieldset disabled={!!refusal} title={refusal}>
      <button class="primary" onclick={() => session.attempt(client.resumePerformance())}>Resume there</button
      >
      <button onclick={() => session.attempt(client.declineResume())}>Do not resume</button>
    </fieldset>
  </section>
{/if}

<style>
  section {
    --control: 2.75rem;
    display: flex;
    flex-wrap: wrap;
    align-items: center;
    justify-content: center;
    gap: 0.5rem 1.5rem;
    padding: 0.6rem 1rem;
    border-bottom: 1px solid #7a5e2c;
    background: #211b12;
    font-size: 1rem;
  }
  p {
    overflow-wrap: anywhere;
  }
  fieldset {
    display: flex;
    gap: 0.5rem;
  }
</style>
