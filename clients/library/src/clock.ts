import type { Position } from "./gen/colla/v1/state_pb.js";

// Probes remembered. More find a shorter round trip; fewer follow a drifting clock sooner.
const PROBES_KEPT = 16;

interface Probe {
  roundTrip: number;
  offset: number;
}

/** Estimates the server's clock from the recent probe with the shortest round trip. All in seconds. */
export class Clock {
  #probes: Probe[] = [];
  #offset = 0;
  #doubt = 0;

  /** Forgets the probes, and starts from a time whose delay on the way is unknown. */
  reset(serverTime: number, received: number): void {
    this.#probes = [];
    this.#offset = serverTime - received;
    this.#doubt = 0;
  }

  add(sent: number, serverTime: number, received: number): void {
    const probe = { roundTrip: received - sent, offset: serverTime - (sent + received) / 2 };
    this.#probes = [...this.#probes, probe].slice(-PROBES_KEPT);
    const best = this.#probes.reduce((a, b) => (a.roundTrip < b.roundTrip ? a : b));
    this.#offset = best.offset;
    this.#doubt = best.roundTrip / 2;
  }

  serverTime(localTime: number): number {
    return localTime + this.#offset;
  }

  /** The most that the server's clock can read, however the round trip was split. */
  latestServerTime(localTime: number): number {
    return this.serverTime(localTime) + this.#doubt;
  }
}

/** Where a position has moved to at a server time. */
export function beatAt(
  { beat, time, tempo, moving, limit = Infinity }: Position,
  serverTime: number,
): number {
  // The estimate of the clock can lag a little, which must not show as a step back.
  return moving ? Math.min(limit, beat + (Math.max(0, serverTime - time) * tempo) / 60) : beat;
}
