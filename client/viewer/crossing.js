// What a step across a hinge looks like.
import { contextOf, MARK_COLOR } from "./stage.js";

/** @import { Crossing } from "./turns.js" */

/** The cells along each side of a close-up. */
const SIDE = 7;

/**
 * The cells that moved, with the best to look at first: one that changed its color, if any did.
 * @param {Crossing} crossing
 */
export function marksOf({ frame, before, moved }) {
  /** @param {number} source */
  const color = (source) => frame.picture.pixels[source - 1] ?? 0;
  return moved
    .map((cell) => ({
      x: (cell % frame.width) - frame.center.column,
      y: Math.floor(cell / frame.width) - frame.center.row,
      plain: Number(color(before[cell]) === color(frame.sources[cell])),
    }))
    .sort((a, b) => a.plain - b.plain || Math.hypot(a.x, a.y) - Math.hypot(b.x, b.y));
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
      const pixel = frame.picture.pixels[sources[cell] - 1] ?? 0;
      const [red, green, blue, alpha] = new Uint8Array(Uint32Array.of(pixel).buffer);
      context.fillStyle = `rgb(${red} ${green} ${blue} / ${alpha / 255})`;
      context.fillRect(x + 0.02, y + 0.02, 0.96, 0.96);
      if (before[cell] !== frame.sources[cell]) context.rect(x, y, 1, 1);
    }
  }
  Object.assign(context, { strokeStyle: MARK_COLOR, lineWidth: 0.16 }).stroke();
}
