import { EventKind } from "@colla/client";
import { countWhile } from "../score/search";
import { marksBetween } from "../score/timeline";
import { pitchName } from "../text/format";
import type { Surface } from "./canvas";
import { actionLanesHeight, drawBlocks, drawCues } from "./draw-actions";
import { pitchScale, traceEvent } from "./notes";
import { FONT, spaced, visibleMarks, writeName, type Scene, type View } from "./scene";

// Heights and widths in CSS pixels.
const LABEL_LANE = 34;
const RULER = 22;
const NARROWEST_TICK = 44;
const CLOSEST_MARKS = 10;
// Events drawn for each pixel of width. More only thickens a far view, and slows it.
const EVENTS_PER_PIXEL = 0.5;
const BLACK_KEYS = new Set([1, 3, 6, 8, 10]);

const LAYERS = [drawKeys, drawRuler, drawLabels, drawEvents, drawMarks, drawCues, drawBlocks, drawPlayhead];

/** Draws one frame. It visits only what is in view. */
export function drawRoll(surface: Surface, scene: Scene): void {
  const { context, width, height } = surface;
  const { from, pixelsPerBeat } = scene;
  const lanes = height - actionLanesHeight(scene);
  const view: View = {
    from,
    to: from + width / pixelsPerBeat,
    floor: lanes - RULER,
    lanes,
    x: (beat) => (beat - from) * pixelsPerBeat,
    ...pitchScale(scene.timeline, LABEL_LANE, lanes - RULER),
  };
  context.clearRect(0, 0, width, height);
  context.textBaseline = "middle";
  for (const layer of LAYERS) {
    context.save();
    layer(surface, scene, view);
    context.restore();
  }
}

const powerOfTwoAbove = (value: number): number => 2 ** Math.max(0, Math.ceil(Math.log2(value)));

function drawKeys({ context, width, height, palette }: Surface, { timeline }: Scene, view: View): void {
  context.fillStyle = palette.page;
  context.globalAlpha = 0.5;
  for (let note = timeline.lowest; note <= timeline.highest; note++) {
    if (BLACK_KEYS.has(note % 12)) context.fillRect(0, view.y(note) - view.row / 2, width, view.row);
  }
  context.fillRect(0, view.lanes, width, height - view.lanes);
  context.globalAlpha = 1;
  context.fillStyle = palette.muted;
  context.font = `11px ${FONT}`;
  for (let note = Math.ceil(timeline.lowest / 12) * 12; note <= timeline.highest; note += 12) {
    context.fillText(pitchName(note), 8, view.y(note));
  }
}

/** Bars where the score has them, and beats otherwise. */
function drawRuler({ context, width, palette }: Surface, scene: Scene, view: View): void {
  const { timeline, pixelsPerBeat } = scene;
  const { bars } = timeline.score;
  const isBarred = bars.length > 0;
  const step = powerOfTwoAbove(
    NARROWEST_TICK / pixelsPerBeat / (isBarred ? timeline.length / bars.length || 1 : 1),
  );
  const before = isBarred ? countWhile(bars, ({ beat }) => beat <= view.from) - 1 : view.from;
  const first = Math.max(0, Math.floor(before / step));

  context.font = `11px ${FONT}`;
  for (let tick = 0; tick <= width / CLOSEST_MARKS; tick++) {
    const count = (first + tick) * step;
    const mark = isBarred ? bars[count] : { beat: count, name: String(count) };
    if (!mark || mark.beat > Math.min(view.to, timeline.length)) break;
    const x = view.x(mark.beat);
    context.fillStyle = palette.line;
    context.fillRect(x, LABEL_LANE, 1, view.lanes - LABEL_LANE);
    context.fillStyle = palette.muted;
    context.fillText(mark.name, x + 9, view.floor + RULER / 2 + 1);
  }
}

function drawLabels({ context, palette }: Surface, scene: Scene, view: View): void {
  context.font = `600 14px ${FONT}`;
  context.fillStyle = palette.text;
  const labels = spaced(visibleMarks(scene.timeline.labels, scene, view), CLOSEST_MARKS, scene);
  labels.forEach(({ beat, name }, index) => {
    const x = view.x(beat);
    context.globalAlpha = 0.28;
    context.fillRect(x, 9, 1, view.floor - 9);
    context.globalAlpha = 1;
    writeName(context, name, x + 8, LABEL_LANE / 2 + 1, view.x(labels[index + 1]?.beat ?? Infinity) - x - 12);
  });
}

function drawEvents({ context, width, palette }: Surface, scene: Scene, view: View): void {
  const { timeline, current = -1, missed } = scene;
  const thickness = Math.min(12, Math.max(4, view.row - 1), Math.max(3, scene.pixelsPerBeat / 5));
  const [first, end] = timeline.eventsBetween(view.from, view.to);
  // An odd stride does not fall in step with the music's twos and fours.
  const stride = Math.ceil((end - first) / (width * EVENTS_PER_PIXEL)) | 1;
  context.lineCap = stride > 1 ? "square" : "round";
  context.lineWidth = thickness;
  context.font = `600 16px ${FONT}`;
  let lastCross = -Infinity;
  for (let index = first; index < end; index++) {
    const event = timeline.event(index);
    if (!event) continue;
    const x = view.x(event.beat);
    const isMissed = missed.has(index);
    const isCrossed = isMissed && x - lastCross >= CLOSEST_MARKS;
    if (index % stride !== 0 && index !== current && !isCrossed) continue;

    const colour = index === current ? palette.now : isMissed ? palette.bad : palette.note;
    context.strokeStyle = context.fillStyle = colour;
    context.globalAlpha = index < current && !isMissed ? 0.42 : 1;
    const trills = event.kind === EventKind.TRILL || event.groups.some((group) => group.trill);
    context.setLineDash(trills ? [0, thickness + 1] : []);
    context.beginPath();
    traceEvent(context, event, view, thickness);
    context.stroke();

    if (event.kind === EventKind.MANUAL) context.fillRect(x, LABEL_LANE, 3, view.floor - LABEL_LANE);
    // A cross as well as a colour, which also marks a missed rest.
    if (isCrossed) context.fillText("×", (lastCross = x) + 1, view.floor - 8);
  }
}

/** A triangle on the ruler for each fragile spot, and a flag where the next run begins. */
function drawMarks({ context, palette }: Surface, scene: Scene, view: View): void {
  context.fillStyle = palette.warn;
  for (const { beat, severe } of spaced(
    marksBetween(scene.fragile, view.from, view.to),
    CLOSEST_MARKS,
    scene,
  )) {
    const x = view.x(beat);
    context.globalAlpha = severe ? 1 : 0.45;
    context.beginPath();
    context.moveTo(x, view.floor + 6);
    context.lineTo(x + 5.5, view.floor + 16);
    context.lineTo(x - 5.5, view.floor + 16);
    context.fill();
  }

  if (scene.start === undefined) return;
  const x = view.x(scene.start);
  context.globalAlpha = 1;
  context.fillStyle = palette.good;
  context.fillRect(x - 1, LABEL_LANE - 4, 2, view.lanes - LABEL_LANE + 4);
  context.beginPath();
  context.moveTo(x, LABEL_LANE - 4);
  context.lineTo(x + 13, LABEL_LANE + 3);
  context.lineTo(x, LABEL_LANE + 10);
  context.fill();
}

function drawPlayhead({ context, height, palette }: Surface, scene: Scene, view: View): void {
  context.fillStyle = palette.now;
  context.fillRect(view.x(scene.playhead) - 1, 0, 2, height);
}
