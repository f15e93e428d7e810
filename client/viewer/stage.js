// Shows a frame, zoomed and moved, under a dial and the marks of the cells that moved.

/** @import { Frame } from "./frame.js" */

/**
 * Right and down from the center of rotation in cells, or from the stage's middle in CSS pixels.
 * @typedef {{x: number, y: number}} Point
 */

export const MARK_COLOR = "#ff2ec4";

const MAX_SCALE = 64;
/** From this scale up, cells have lines between them. */
const GRID_SCALE = 12;
const PIXELS_SCALE = 24;
/** Room for the dial, in CSS pixels. */
const MARGIN = 14;
/** More marks than this are easy to see without rings. */
const MAX_RINGS = 32;

/** @param {HTMLCanvasElement} canvas */
export function contextOf(canvas) {
  const context = canvas.getContext("2d");
  if (!context) throw new Error("This browser cannot draw on a canvas.");
  return context;
}

export class Stage {
  /** CSS pixels for each cell. */
  scale = 1;
  /** Whether the view follows the stage's size, to hold the whole turn. */
  fitted = true;

  #element;
  #picture;
  #overlay;
  #onZoom;
  /** Where the center of rotation is on the stage. */
  #origin = { x: 0, y: 0 };
  #size = { width: 0, height: 0 };
  /** @type {Frame | undefined} */
  #frame;
  #image = new ImageData(1, 1);
  /** @type {Point[]} */
  #marks = [];

  /**
   * @param {HTMLElement} element
   * @param {HTMLCanvasElement} picture Gets one pixel for each cell.
   * @param {HTMLCanvasElement} overlay
   * @param {() => void} onZoom
   */
  constructor(element, picture, overlay, onZoom) {
    this.#element = element;
    this.#picture = picture;
    this.#overlay = overlay;
    this.#onZoom = onZoom;
    new ResizeObserver(([{ contentRect }]) => {
      this.#size = contentRect;
      overlay.width = Math.round(contentRect.width * devicePixelRatio);
      overlay.height = Math.round(contentRect.height * devicePixelRatio);
      if (this.fitted) this.fit();
      else this.#layOut();
    }).observe(element);
  }

  /**
   * @param {Frame} frame
   * @param {Point[]} marks If none is in view, the view moves to the first.
   */
  show(frame, marks) {
    const { width, height } = frame;
    const resized = width !== this.#image.width || height !== this.#image.height;
    this.#image = frame.paint(resized ? new ImageData(width, height) : this.#image);
    if (width !== this.#picture.width) this.#picture.width = width;
    if (height !== this.#picture.height) this.#picture.height = height;
    contextOf(this.#picture).putImageData(this.#image, 0, 0);

    const opened = frame.picture !== this.#frame?.picture;
    this.#frame = frame;
    this.#marks = marks;
    if (opened) this.fit();
    else if (marks.length === 0 || marks.some((mark) => this.#inView(mark))) this.#layOut();
    else this.#view(this.scale, marks[0], { x: 0, y: 0 });
  }

  fit() {
    this.#view(0, { x: 0, y: 0 }, { x: 0, y: 0 });
  }

  /** Close enough to see single cells, at a marked one if there is any. */
  zoomToPixels() {
    const middle = { x: 0, y: 0 };
    this.#view(PIXELS_SCALE, this.#marks[0] ?? this.#cellAt(middle), middle);
  }

  /**
   * @param {number} factor
   * @param {Point} about The point of the stage that stays still.
   */
  zoom(factor, about = { x: 0, y: 0 }) {
    this.#view(this.scale * factor, this.#cellAt(about), about);
  }

  /** @param {Point} by */
  pan(by) {
    this.#view(this.scale, this.#cellAt({ x: 0, y: 0 }), by);
  }

  /**
   * @param {MouseEvent} event
   * @returns {Point}
   */
  pointOf({ clientX, clientY }) {
    const { left, top, width, height } = this.#element.getBoundingClientRect();
    return { x: clientX - left - width / 2, y: clientY - top - height / 2 };
  }

  /** @param {Point} point */
  #cellAt({ x, y }) {
    return { x: (x - this.#origin.x) / this.scale, y: (y - this.#origin.y) / this.scale };
  }

  /** @param {Point} cell */
  #inView({ x, y }) {
    return (
      Math.abs(this.#origin.x + x * this.scale) < this.#size.width / 2 - MARGIN &&
      Math.abs(this.#origin.y + y * this.scale) < this.#size.height / 2 - MARGIN
    );
  }

  /** Of the circle that the picture sweeps, in cells. */
  get #radius() {
    const { width, height } = this.#frame?.picture ?? { width: 1, height: 1 };
    return Math.hypot(width, height) / 2;
  }

  /**
   * Puts `cell` at `point`, as nearly as keeps the picture in sight.
   * @param {number} scale
   * @param {Point} cell
   * @param {Point} point
   */
  #view(scale, cell, point) {
    const room = Math.max(Math.min(this.#size.width, this.#size.height) / 2 - MARGIN, 1);
    const fitting = Math.min(room / this.#radius, MAX_SCALE);
    this.fitted = scale <= fitting * 1.001;
    this.scale = this.fitted ? fitting : Math.min(scale, MAX_SCALE);
    const reach = this.fitted ? 0 : this.#radius * this.scale;
    /** @param {"x" | "y"} axis */
    const place = (axis) =>
      Math.max(-reach, Math.min(point[axis] - cell[axis] * this.scale, reach));
    this.#origin = { x: place("x"), y: place("y") };
    this.#layOut();
    this.#onZoom();
  }

  #layOut() {
    if (!this.#frame) return;
    const { scale } = this;
    const x = this.#size.width / 2 + this.#origin.x;
    const y = this.#size.height / 2 + this.#origin.y;
    const left = x - (this.#frame.center.column + 0.5) * scale;
    const top = y - (this.#frame.center.row + 0.5) * scale;
    this.#picture.style.transform = `translate(${left}px, ${top}px) scale(${scale})`;
    this.#picture.classList.toggle("enlarged", scale * devicePixelRatio >= 1);

    const context = contextOf(this.#overlay);
    context.reset();
    context.scale(devicePixelRatio, devicePixelRatio);
    if (scale >= GRID_SCALE) this.#drawGrid(context, left, top);
    context.translate(x, y);
    if (this.fitted) this.#drawDial(context, this.#frame.degrees);
    this.#drawMarks(context);
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {number} left
   * @param {number} top
   */
  #drawGrid(context, left, top) {
    const { scale } = this;
    const { width, height } = this.#size;
    context.fillStyle = "#80808050";
    for (let x = left % scale; x < width; x += scale) context.fillRect(x - 0.5, 0, 1, height);
    for (let y = top % scale; y < height; y += scale) context.fillRect(0, y - 0.5, width, 1);
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {number} degrees
   */
  #drawDial(context, degrees) {
    const radius = this.#radius * this.scale;
    context.save();
    context.fillStyle = "#7d89a3";
    for (let tick = 0; tick < 360; tick += 5) {
      context.fillRect(radius + 1, -0.5, tick % 30 === 0 ? 10 : 4, 1);
      context.rotate((5 * Math.PI) / 180);
    }
    context.rotate((-degrees * Math.PI) / 180);
    context.fillStyle = "#f0b030";
    context.beginPath();
    context.arc(radius + 4, 0, 8, 0, 2 * Math.PI);
    context.fill();
    context.restore();
  }

  /** @param {CanvasRenderingContext2D} context */
  #drawMarks(context) {
    const { scale } = this;
    const side = Math.max(scale, 2);
    const outlined = scale >= GRID_SCALE;
    context.beginPath();
    for (const { x, y } of this.#marks) {
      context.rect(x * scale - side / 2, y * scale - side / 2, side, side);
    }
    context.fillStyle = MARK_COLOR;
    if (!outlined) {
      context.fill();
      context.beginPath();
      for (const { x, y } of this.#marks.length <= MAX_RINGS ? this.#marks : []) {
        context.moveTo(x * scale + side + 10, y * scale);
        context.arc(x * scale, y * scale, side + 10, 0, 2 * Math.PI);
      }
    }
    // White under the color, so that a mark shows on any picture.
    Object.assign(context, { strokeStyle: "white", lineWidth: 5 }).stroke();
    Object.assign(context, { strokeStyle: MARK_COLOR, lineWidth: 3 }).stroke();
  }
}
