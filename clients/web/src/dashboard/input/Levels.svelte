<script lang="ts">
  import { Session } from "../../state/session.svelte";
  import { listenerState } from "../../text/states";
  import Meter from "../../widgets/Meter.svelte";
  import { Workbench } from "../workbench.svelte";
  import { keyOf } from "./input-choices";
  import { tuningLine } from "./tuning";

  // Decibels below full scale at the meter's left end.
  const METER_RANGE = 60;

  const session = Session.current();
  const { monitor } = Workbench.current();

  const live = $derived(
    session.online && keyOf(session.status?.input) !== "none" ? monitor.meters : undefined,
  );
  const decibels = $derived(20 * Math.log10(live?.level ?? 0));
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
  <p class="muted">{tuningLine(session.desk, live && monitor.foundA4)}</p>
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
