import { Destination_Kind as Kind, type Fields, type Routing } from "@colla/client";

export interface Target {
  kind: Kind;
  address: string;
}

/** The routing as the panel's fields hold it. An emptied number is null. */
export interface RoutingForm {
  routes: (Target & { receivers: string; channel: number | null })[];
  latencies: (Target & { milliseconds: number })[];
  synthDevice: string;
  synthGain: number | null;
}

export const KIND_NAMES: Record<Kind, string> = {
  [Kind.SYNTH]: "Synthesiser",
  [Kind.MIDI]: "MIDI",
  [Kind.OSC]: "OSC",
  [Kind.PD]: "Pure Data",
  [Kind.NONE]: "Nowhere",
};

export const hasAddress = (kind: Kind): boolean => kind !== Kind.NONE && kind !== Kind.SYNTH;
export const targetText = ({ kind, address }: Target): string =>
  `${KIND_NAMES[kind] ?? "Unknown"} ${address}`.trim();
export const isSame = (a: Target, b: Target): boolean => a.kind === b.kind && a.address === b.address;

export const targetOf = (to: Target | undefined): Target => ({
  kind: to?.kind ?? Kind.NONE,
  address: to && hasAddress(to.kind) ? to.address.trim() : "",
});

export function formOf(routing: Routing | undefined): RoutingForm {
  return {
    routes:
      routing?.routes.map(({ receivers, to, channel }) => ({
        ...targetOf(to),
        receivers,
        channel: channel || null,
      })) ?? [],
    latencies:
      routing?.latencies.map(({ of, seconds }) => ({ ...targetOf(of), milliseconds: seconds * 1000 })) ?? [],
    synthDevice: routing?.synthDevice ?? "",
    synthGain: routing?.synthGain ?? 0,
  };
}

export function routingOf({ routes, latencies, synthDevice, synthGain }: RoutingForm): Fields<"setRouting"> {
  return {
    routes: routes.map((route) => ({
      receivers: route.receivers.trim(),
      to: targetOf(route),
      channel: route.kind === Kind.MIDI ? (route.channel ?? 0) : 0,
    })),
    latencies: latencies.map((latency) => ({ of: targetOf(latency), seconds: latency.milliseconds / 1000 })),
    synthDevice,
    synthGain: synthGain ?? 0,
  };
}
