import type { Client, Devices, Input } from "@colla/client";
import { baseName } from "../../text/format";

/** One entry of the input menu. */
export interface Choice {
  key: string;
  text: string;
  /** Absent for an input that the page cannot choose again, such as another client's stream. */
  select?: (client: Client) => Promise<void>;
}

export function keyOf(input: Input | undefined): string {
  const kind = input?.kind;
  return kind?.case === "device" || kind?.case === "midi"
    ? `${kind.case} ${kind.value.name}`
    : (kind?.case ?? "none");
}

const device = (name: string): Choice => ({
  key: `device ${name}`,
  text: name || "Default audio device",
  select: (client) => client.selectInput("device", { name }),
});

const midi = (name: string): Choice => ({
  key: `midi ${name}`,
  text: `MIDI: ${name || "first port"}`,
  select: (client) => client.selectInput("midi", { name }),
});

function inUse({ kind }: Input): Choice[] {
  switch (kind.case) {
    case "device":
      return [device(kind.value.name)];
    case "midi":
      return [midi(kind.value.name)];
    case "file":
      return [{ key: "file", text: baseName(kind.value.path) || "A recording" }];
    case "stream":
      return [{ key: "stream", text: "Audio sent by a client" }];
    default:
      return [];
  }
}

export const MICROPHONE = "This browser's microphone";

/** What can be chosen, but for this browser's microphone. The input in use is always among them. */
export function inputChoices(input: Input | undefined, devices: Devices | undefined): Choice[] {
  const choices: Choice[] = [
    { key: "none", text: "None", select: (client) => client.selectInput("none") },
    { key: "player", text: "Synthesised player", select: (client) => client.selectInput("player") },
    { key: "pitches", text: "Notes sent by a client", select: (client) => client.selectInput("pitches") },
    ...(devices?.audio.map(({ name }) => device(name)) ?? []),
    ...(devices?.midi.map(({ name }) => midi(name)) ?? []),
    ...(input ? inUse(input) : []),
  ];
  return [...new Map(choices.map((choice) => [choice.key, choice])).values()];
}
