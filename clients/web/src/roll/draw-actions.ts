// The lanes under the notes: a diamond for each cue, then groups, loops and curves as blocks.
import { marksBetween } from "../score/timeline";
import type { Block } from "./blocks";
import type { Surface } from "./canvas";
import { FONT, spaced, visibleMarks, writeName, type Scene, type View } from "./scene";

// Heights and widths in CSS pixels.
const CUE_ROW = 30;
const BLOCK_ROW = 28;
const BLOCK_GAP = 4;
const FADE_WIDTH = 48;
// Marks closer than this are drawn as one.
const CLOSEST_CUES = 5;
const CLOSEST_TICKS = 2;

export const actionLanesHeight = ({ blocks }: Scene): number =>
  CUE_ROW + blocks.rows * BLOCK_ROW + (blocks.rows > 0 ? BLOCK_GAP : 0);

const fade = (beat: number, { playhead }: Scene): number => (beat < playhead ? 0.5 : 1);

export function drawCues({ context, palette }: Surface, scene: Scene, view: View): void {
  const y = view.lanes + CUE_ROW / 2;
  context.fillStyle = palette.cue;
  context.font = `500 12px ${FONT}`;

  const inner = marksBetween(scene.timeline.innerCues, view.from, view.to);
  for (const { beat } of spaced(inner, CLOSEST_TICKS, scene)) {
    context.globalAlpha = 0.6 * fade(beat, scene);
    context.fillRect(view.x(beat) - 0.75, view.lanes, 1.5, 4);
  }

  // Cues at one place share a diamond, and the first gives it its name.
  const cues = spaced(visibleMarks(scene.timeline.cues, scene, view), CLOSEST_CUES, scene);
  cues.forEach(({ beat, name }, index) => {
    const x = view.x(beat);
    context.globalAlpha = fade(beat, scene);
    context.beginPath();
    context.moveTo(x - 5, y);
    context.lineTo(x, y - 6);
    context.lineTo(x + 5, y);
    context.lineTo(x, y + 6);
    context.fill();
    writeName(context, name, x + 10, y + 1, view.x(cues[index + 1]?.beat ?? Infinity) - x - 18);
  });
}

export function drawBlocks(surface: Surface, scene: Scene, view: View): void {
  surface.context.font = `500 11px ${FONT}`;
  const drawn: number[] = [];
  for (const block of scene.blocks.between(view.from, view.to)) {
    // Far out, one block stands for all that end in the same few pixels of its row.
    const slot = Math.floor((block.end * scene.pixelsPerBeat) / CLOSEST_CUES);
    if (drawn[block.row] !== slot) drawBlock(surface, block, scene, view);
    drawn[block.row] = slot;
  }
}

function drawBlock({ context, width, palette }: Surface, block: Block, scene: Scene, view: View): void {
  const top = view.lanes + CUE_ROW + block.row * BLOCK_ROW;
  const height = BLOCK_ROW - BLOCK_GAP;
  const left = Math.max(-FADE_WIDTH, view.x(block.beat));
  const right = Math.max(left + 2, Math.min(width + FADE_WIDTH, view.x(block.end)) - 1);
  const colour = block.kind === "curve" ? palette.curve : palette.cue;
  const strength = fade(block.end, scene);

  context.fillStyle = context.strokeStyle = colour;
  context.globalAlpha = 0.16 * strength;
  const solidTo = block.open ? Math.max((left + right) / 2, right - FADE_WIDTH) : right;
  context.fillRect(left, top, solidTo - left, height);
  // An end that is not written breaks up.
  for (let x = solidTo + 3; x < right; x += 8)
    context.fillRect(x, top, 5 * ((right - x) / (right - solidTo)), height);
  context.globalAlpha = strength;
  context.fillRect(left, top, 2, height);
  if (right - left < 2 * CLOSEST_CUES) return;

  let lastTick = left;
  for (const beat of block.ticks) {
    const x = view.x(beat);
    if (x < 0 || x > width || Math.abs(x - lastTick) < CLOSEST_TICKS) continue;
    context.fillRect((lastTick = x) - 1.5, top + height - 5, 1.5, 5);
  }
  context.strokeStyle = palette.curve;
  context.lineWidth = 1.5;
  context.globalAlpha = 0.7 * strength;
  for (const line of block.lines) {
    context.beginPath();
    for (const [beat, level] of line) context.lineTo(view.x(beat), top + 2 + (1 - level) * (height - 4));
    context.stroke();
  }
  const x = Math.max(0, left) + 8;
  context.fillStyle = palette.text;
  context.globalAlpha = 0.85 * strength;
  const caption = block.name === block.kind ? block.kind : `${block.kind} ${block.name}`;
  writeName(context, caption, x, top + height / 2, right - x - 4);
}
