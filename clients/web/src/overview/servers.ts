import {
  Overview_Server_Hearing as Hearing,
  TransportState,
  type Overview_Server as Server,
} from "@colla/client";
import { transportNames, type State } from "../text/states";

const hearings: Partial<Record<Hearing, State>> = {
  [Hearing.WAITING]: { tone: "warn", text: "Waiting" },
  [Hearing.FOLLOWING]: { tone: "good", text: "Following" },
  [Hearing.LOST]: { tone: "bad", text: "Lost" },
  [Hearing.NO_SIGNAL]: { tone: "bad", text: "No signal" },
};

/** A server in one word. It says "Following" only while the listener really is. */
export function serverState({ online, transport, hearing }: Server): State {
  if (!online) return { tone: "bad", text: "Offline" };
  if (transport === TransportState.FOLLOWING)
    return hearings[hearing] ?? { tone: "warn", text: "Not listening" };
  const tone =
    transport === TransportState.PLAYING ? "cue" : transport === TransportState.PAUSED ? "warn" : "muted";
  return { tone, text: transportNames[transport] };
}

export const needsAttention = (server: Server): boolean =>
  server.alarms.length > 0 || serverState(server).tone === "bad";
