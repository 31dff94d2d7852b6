<script lang="ts">
  import { Session } from "../../state/session.svelte";
  import { listenerState } from "../../text/states";
  import Meter from "../../widgets/Meter.svelte";
  import { Workbench } from "../workbench.svelte";
  import { keyOf } from "./input-choices";

  // Decibels below full scale at the meter's left end.
  const METER_RANGE = 60;

  const session = Session.current();
  const { monitor } = Workbench.current();

  const live = $derived(
    session.online && keyOf(session.status?.input) !== "none" ? monitor.meters : undefined,
  );
  const decibels = $derived(20 * Math.log10(live?.level ?? 0));
  // Until the listener has found the player, it is only a guess.
  const tuning = $derived(live?.confidence ? Math.round(live.tuning) : undefined);
</script>

<div>
  <Meter
    name="Level"
    value={1 + decibels / METER_RANGE}
    text={live && monitor.clipping
      ? "Clipping"
      : decibels > -2 * METER_RANGE
        ? `${Math.round(decibels)} dB`
        : "–"}
    colour={monitor.clipping ? "var(--bad)" : "var(--note)"}
  />
  <Meter
    name="Confidence"
    value={live?.confidence ?? 0}
    text={live?.confidence ? `${Math.round(live.confidence * 100)} %` : "–"}
    colour="var(--{listenerState(session.status).tone})"
  />
  <p class="muted">{tuning ? `The player is at A = ${tuning}` : "The player's A is not known yet"}</p>
</div>

<style>
  div {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    gap: 0.625rem;
  }

  p {
    margin: 0;
  }
</style>
