// Asks the server for frames. The numbers of fields are those of rotation.proto.
//
// `filled` and `shear` come as formulas. `layers` has none, so the server turns a stand-in whose
// pixels are their own numbers. In every mode the picture itself stays in the browser.
import { Frame } from "./frame.js";
import { BadResponse } from "./protobuf.js";

/** @import { Picture } from "./picture.js" */
/** @import { Fields, Message } from "./protobuf.js" */
/** @import { Service } from "./service.js" */

const MODES = { filled: 1, layers: 2, shear: 3 };
const SAMPLE_TYPE_UINT32 = 5;
const LATTICE_CORNER = 2;
const FRAMES_IN_A_TURN = 360;

/** @typedef {keyof typeof MODES} Mode */

/**
 * What changed across a hinge.
 * @typedef {object} Crossing
 * @property {Frame} frame The frame past it, on a canvas that holds a full turn.
 * @property {Uint32Array} before The sources of that canvas before it.
 * @property {number[]} moved The cells in which they differ.
 */

/** @param {Picture} picture */
function standIn({ width, height, pixels }) {
  const numbers = pixels.map((_, index) => index + 1);
  return { 1: width, 2: height, 4: SAMPLE_TYPE_UINT32, 5: new Uint8Array(numbers.buffer) };
}

/**
 * The exact angles of a Frames message.
 * @param {Message} frames
 * @param {string} lattice
 */
function readAngles(frames, lattice) {
  const hinges = frames.int32s(4);
  const named = Array.from(Int8Array.from(frames.bytes(5)), (side, i) => {
    const triple = hinges.subarray(3 * i, 3 * i + 3).join();
    return `${lattice}:${triple}${["-", "", "+"][Math.sign(side) + 1]}`;
  });
  const angles = [...frames.texts(3), ...named];
  if (angles.length !== frames.unsigned(2) || hinges.length !== 3 * named.length) {
    throw new BadResponse("frames without their angles");
  }
  return angles;
}

/**
 * The Corrections or Delta of a response. `apply` makes one write, and returns its cell.
 * @param {Message} writes
 * @param {Frame} frame
 * @param {boolean} isDelta
 * @returns {{count: number, ends: Int32Array, apply: (index: number) => number}}
 */
function readWrites(writes, frame, isDelta) {
  const cells = writes.int32s(1);
  const values = isDelta ? writes.int32s(2) : cells;
  const count = isDelta ? cells.length : cells.length / 4;
  const ends = writes.int32s(isDelta ? 3 : 2);
  const ordered = ends.every((end, i) => end >= (ends[i - 1] ?? 0) && end <= count);
  if (!ordered || values.length !== cells.length || !Number.isInteger(count)) {
    throw new BadResponse("changes that do not add up");
  }
  return isDelta
    ? { count, ends, apply: (i) => frame.write(cells[i], values[i]) }
    : { count, ends, apply: (i) => frame.correct(cells.subarray(4 * i, 4 * i + 4)) };
}

/** The turns of one picture in one mode. */
export class Turns {
  /**
   * @param {Service} service
   * @param {Picture} picture
   * @param {Mode} mode
   * @param {AbortSignal} signal Cancels its calls.
   */
  constructor(service, picture, mode, signal) {
    this.service = service;
    this.picture = picture;
    this.options = { 1: MODES[mode] };
    this.byFormula = mode !== "layers";
    this.signal = signal;
  }

  /**
   * The frame that `hingerot rotate` makes.
   * @param {string} angle
   */
  async still(angle) {
    /** @type {Frame | undefined} */
    let frame;
    if (this.byFormula) {
      for await (const next of this.#stream({ 1: { 1: angle } })) frame = next.frame;
      if (frame) return frame;
    } else {
      const request = { 1: standIn(this.picture), 3: { 1: angle }, 5: this.options };
      let loaded = 0;
      for await (const response of this.service.call("Rotate", request, this.signal)) {
        frame ??= this.#start(response.message(1), response.message(2));
        loaded = frame.load(response.bytes(6), loaded);
      }
      if (frame && loaded === frame.sources.byteLength) return frame;
    }
    throw new BadResponse("no whole frame");
  }

  /**
   * Yields one frame, redrawn for each degree of a turn.
   * @param {number} from Whole degrees.
   */
  async *fullTurn(from) {
    let degrees = from;
    for await (const { frame } of this.#stream({ 1: { 1: `${from}` }, 3: FRAMES_IN_A_TURN })) {
      frame.degrees = degrees++ % 360;
      frame.angle = `${frame.degrees}`;
      yield frame;
    }
  }

  /**
   * Crosses the next hinge that moves a pixel of the picture. Most hinges of a stream move only the
   * empty cells around it. Returns nothing if a whole turn moves none.
   * @param {Frame} from
   * @param {number} direction 1 or -1.
   * @returns {Promise<Crossing | undefined>}
   */
  async nextHinge(from, direction) {
    const to = `${Math.round(from.degrees) + 361 * direction}`;
    // Limits keep the server from running far ahead, and let each call end by itself.
    for (let angle = from.angle, limit = 32; ; limit *= 8) {
      /** @type {Uint32Array | undefined} */
      let first;
      let count = 0;
      const schedule = { 1: { 1: angle }, 2: { 1: to }, 5: {}, 6: limit };
      for await (const { frame, written } of this.#stream(schedule)) {
        first ??= frame.sources.slice();
        const before = first;
        const moved = [];
        for (const cell of written ?? before.keys()) {
          if (before[cell] !== frame.sources[cell]) moved.push(cell);
        }
        if (moved.length > 0) return { frame, before, moved };
        angle = frame.angle;
        count++;
      }
      if (count < limit) return undefined;
    }
  }

  /**
   * @param {Message} info A PictureInfo.
   * @param {Message} result A RotateResult, which may be empty.
   */
  #start(info, result) {
    const frame = new Frame(this.picture, info);
    frame.angle = result.texts(1)[0] ?? frame.angle;
    frame.degrees = result.double(2);
    return frame;
  }

  /**
   * Yields one frame again and again as it changes, with the cells written unless all were.
   * @param {Fields} schedule
   * @returns {AsyncGenerator<{frame: Frame, written: Set<number> | undefined}>}
   */
  async *#stream(schedule) {
    const { picture, byFormula, signal } = this;
    const source = byFormula ? { 1: picture.width, 2: picture.height } : { 1: standIn(picture) };
    const request = /** @type {Fields} */ ({ ...source, 3: schedule, 4: this.options });
    const method = byFormula ? "StreamFormulas" : "StreamFrames";
    /** @type {Frame | undefined} */
    let frame;
    /** @type {Set<number> | undefined} */
    let written;
    let lattice = "hinge";
    let loaded = 0;
    for await (const response of this.service.call(method, request, signal)) {
      frame ??= this.#start(response.message(1), response.message(7));
      if (response.message(1).unsigned(8) === LATTICE_CORNER) lattice = "corner";
      if (response.has(6)) {
        written = undefined;
        if (byFormula) frame.applyFormula(response.message(6));
        else loaded = frame.load(response.bytes(6), loaded) % frame.sources.byteLength;
      }
      const { count, ends, apply } = readWrites(response.message(4), frame, !byFormula);
      let done = 0;
      /** @param {number} end */
      const applyUpTo = (end) => {
        while (done < end) {
          const cell = apply(done++);
          written?.add(cell);
        }
      };
      for (const [i, angle] of readAngles(response.message(5), lattice).entries()) {
        if (loaded !== 0) throw new BadResponse("a frame that is cut short");
        applyUpTo(ends[i] ?? count);
        // A lone frame keeps the name in its RotateResult, which lies within one turn.
        if (3 in schedule || 5 in schedule) frame.angle = angle;
        yield { frame, written };
        written = new Set();
      }
      applyUpTo(count);
    }
  }
}
