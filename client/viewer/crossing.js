// What a step across a hinge looks like.
import { contextOf, MARK_COLOR } from "./stage.js";

/** @import { Frame } from "./frame.js" */
/** @import { Crossing } from "./turns.js" */

/** The cells along each side of a close-up. */
const SIDE = 7;

/**
 * The red, green, blue and alpha that a source shows.
 * @param {Frame} frame
 * @param {number} source
 */
function colorOf(frame, source) {
  const pixel = frame.picture.pixels[source - 1] ?? 0;
  return [0, 8, 16, 24].map((shift) => (pixel >>> shift) & 255);
}

/**
 * The cells that moved, with the best to look at first: the one whose color changed most.
 * @param {Crossing} crossing
 */
export function marksOf({ frame, before, moved }) {
  /** @param {number} cell */
  const changeAt = (cell) => {
    const old = colorOf(frame, before[cell]);
    return Math.hypot(...colorOf(frame, frame.sources[cell]).map((value, i) => value - old[i]));
  };
  return moved
    .map((cell) => ({
      x: (cell % frame.width) - frame.center.column,
      y: Math.floor(cell / frame.width) - frame.center.row,
      change: changeAt(cell),
    }))
    .sort((a, b) => b.change - a.change);
}

/**
 * Draws the cells around a mark.
 * @param {HTMLCanvasElement} canvas
 * @param {Crossing} crossing
 * @param {Uint32Array} sources Those before the hinge, or after it.
 * @param {{x: number, y: number}} mark
 */
export function drawCloseUp(canvas, { frame, before }, sources, mark) {
  const context = contextOf(canvas);
  context.reset();
  context.scale(canvas.width / SIDE, canvas.height / SIDE);
  const left = mark.x + frame.center.column - (SIDE - 1) / 2;
  const top = mark.y + frame.center.row - (SIDE - 1) / 2;
  for (let y = Math.max(-top, 0); y < Math.min(SIDE, frame.height - top); y++) {
    for (let x = Math.max(-left, 0); x < Math.min(SIDE, frame.width - left); x++) {
      const cell = (top + y) * frame.width + left + x;
      const [red, green, blue, alpha] = colorOf(frame, sources[cell]);
      context.fillStyle = `rgb(${red} ${green} ${blue} / ${alpha / 255})`;
      context.fillRect(x + 0.02, y + 0.02, 0.96, 0.96);
      if (before[cell] !== frame.sources[cell]) context.rect(x, y, 1, 1);
    }
  }
  Object.assign(context, { strokeStyle: MARK_COLOR, lineWidth: 0.16 }).stroke();
}
