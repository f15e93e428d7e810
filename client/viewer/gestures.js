// Pointers on the stage. A drag turns the picture, or moves it once it is zoomed in. The wheel and
// two fingers zoom.

/** @import { Point, Stage } from "./stage.js" */

/** @param {Point} point */
function bearing({ x, y }) {
  return (Math.atan2(-y, x) * 180) / Math.PI;
}

/**
 * @param {HTMLElement} element
 * @param {Stage} stage
 * @param {(degrees: number) => void} turnBy
 */
export function followGestures(element, stage, turnBy) {
  /** @type {Map<number, Point>} */
  const pointers = new Map();

  element.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    element.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, stage.pointOf(event));
  });
  element.addEventListener("lostpointercapture", (event) => pointers.delete(event.pointerId));
  element.addEventListener("pointermove", (event) => {
    const from = pointers.get(event.pointerId);
    const to = stage.pointOf(event);
    if (!from || (from.x === to.x && from.y === to.y)) return;
    pointers.set(event.pointerId, to);
    const other = [...pointers.values()].find((point) => point !== to);
    if (other) {
      /** @param {Point} point */
      const spread = ({ x, y }) => Math.max(Math.hypot(x - other.x, y - other.y), 1);
      stage.zoom(spread(to) / spread(from), other);
    } else if (stage.fitted) {
      turnBy(bearing(to) - bearing(from));
    } else {
      stage.pan({ x: to.x - from.x, y: to.y - from.y });
    }
  });
  element.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
      stage.zoom(2 ** (-pixels / 240), stage.pointOf(event));
    },
    { passive: false },
  );
}
