const COLOURS = [
  "page",
  "panel",
  "line",
  "text",
  "muted",
  "note",
  "now",
  "cue",
  "curve",
  "good",
  "warn",
  "bad",
] as const;

export type Palette = Record<(typeof COLOURS)[number], string>;

/** A canvas ready to draw on, in CSS pixels. */
export interface Surface {
  context: CanvasRenderingContext2D;
  width: number;
  height: number;
  palette: Palette;
}

/** Matches a canvas's pixels to its size on the screen. Call it again after a resize. */
export function surfaceOf(canvas: HTMLCanvasElement, width: number, height: number): Surface | undefined {
  const context = canvas.getContext("2d");
  if (!context || width === 0 || height === 0) return undefined;
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  context.scale(canvas.width / width, canvas.height / height);
  const style = getComputedStyle(canvas);
  const colours = COLOURS.map((name) => [name, style.getPropertyValue(`--${name}`)]);
  return { context, width, height, palette: Object.fromEntries(colours) as Palette };
}
