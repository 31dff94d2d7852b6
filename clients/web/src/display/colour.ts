import type { Display } from "@colla/client";

type Rgb = [number, number, number];

// The relative luminance at which black and white text have the same contrast.
const EVEN_CONTRAST = 0.179;

/** No colour is black, which gives a dark hall the least light. */
function parsed(colour: string): Rgb {
  const value = /^#[\da-f]{6}$/i.test(colour) ? parseInt(colour.slice(1), 16) : 0;
  return [value >> 16, (value >> 8) & 255, value & 255];
}

function luminance(colour: Rgb): number {
  const linear = (level: number): number =>
    level <= 0.04045 ? level / 12.92 : ((level + 0.055) / 1.055) ** 2.4;
  const [red, green, blue] = colour;
  return 0.2126 * linear(red / 255) + 0.7152 * linear(green / 255) + 0.0722 * linear(blue / 255);
}

export interface Paint {
  ground: string;
  /** Black or white, whichever reads better. Undefined on black, where the theme's colours do. */
  ink: string | undefined;
}

/** A display's colours at a server time, so that all screens fade in step, even one that joins late. */
export function paintAt(
  { colour, fadedFrom, fade, colourTime }: Pick<Display, "colour" | "fadedFrom" | "fade" | "colourTime">,
  time: number,
): Paint {
  const progress = fade > 0 ? Math.min(1, Math.max(0, (time - colourTime) / fade)) : 1;
  const from = parsed(fadedFrom);
  const mixed = parsed(colour).map((to, index) =>
    Math.round(to * progress + (from[index] ?? 0) * (1 - progress)),
  ) as Rgb;
  const ink = luminance(mixed) > EVEN_CONTRAST ? "#000" : "#fff";
  return { ground: `rgb(${mixed.join(" ")})`, ink: mixed.some((level) => level > 0) ? ink : undefined };
}
