// Asks the server for frames. The numbers of fields are those of rotation.proto.
// Every mode is drawn from formulas, so the picture itself stays in the browser.
import { Frame } from "./frame.js";
import { landingsOf, scatter } from "./layers.js";
import { BadResponse } from "./protobuf.js";

/** @import { Picture } from "./picture.js" */
/** @import { Fields, Message } from "./protobuf.js" */
/** @import { Service } from "./service.js" */

const MODE_SHEAR = 3;
const LATTICE_CORNER = 2;
const FRAMES_IN_A_TURN = 360;

/** @typedef {"filled" | "layers" | "shear"} Mode */

/**
 * One frame again and again as it changes, with the cells written unless any may have been.
 * @typedef {AsyncGenerator<{frame: Frame, written: Set<number> | undefined}>} Stream
 */

/**
 * What changed across a hinge.
 * @typedef {object} Crossing
 * @property {Frame} frame The frame past it, on a canvas that holds a full turn.
 * @property {Uint32Array} before The sources of that canvas before it.
 * @property {number[]} moved The cells in which they differ.
 */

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

/** @param {Message} corrections */
function readCorrections(corrections) {
  const cells = corrections.int32s(1);
  const ends = corrections.int32s(2);
  const count = cells.length / 4;
  const ordered = ends.every((end, i) => end >= (ends[i - 1] ?? 0) && end <= count);
  if (!ordered || !Number.isInteger(count)) throw new BadResponse("changes that do not add up");
  return { cells, ends, count };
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
    this.mode = mode;
    this.signal = signal;
  }

  /**
   * The frame that `hingerot rotate` makes.
   * @param {string} angle
   */
  async still(angle) {
    /** @type {Frame | undefined} */
    let frame;
    for await (const next of this.#stream({ 1: { 1: angle } })) frame = next.frame;
    if (frame) return frame;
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
   * @param {Fields} schedule
   * @returns {Stream}
   */
  #stream(schedule) {
    if (this.mode === "layers") return this.#layers(schedule);
    return this.#formulas(this.picture, schedule, this.mode === "shear" ? { 1: MODE_SHEAR } : {});
  }

  /**
   * @param {Picture} picture
   * @param {Fields} schedule
   * @param {Fields} options
   */
  #call({ width, height }, schedule, options) {
    const request = { 1: width, 2: height, 3: schedule, 4: options };
    return this.service.call("StreamFormulas", request, this.signal);
  }

  /**
   * @param {Fields} schedule
   * @returns {Stream}
   */
  async *#layers(schedule) {
    /** @type {Frame | undefined} */
    let frame;
    // The canvas is that of `filled` mode.
    for await (const response of this.#call(this.picture, { ...schedule, 6: 1 }, {})) {
      frame ??= new Frame(this.picture, response);
    }
    if (!frame) throw new BadResponse("no canvas");
    const { image, size } = landingsOf(this.picture);
    const options = { 6: { 1: size.width, 2: size.height } };
    for await (const { frame: landings, written } of this.#formulas(image, schedule, options)) {
      const unchanged = written?.size === 0;
      if (!unchanged) scatter(landings, frame);
      frame.angle = landings.angle;
      yield { frame, written: unchanged ? written : undefined };
    }
  }

  /**
   * @param {Picture} picture
   * @param {Fields} schedule
   * @param {Fields} options
   * @returns {Stream}
   */
  async *#formulas(picture, schedule, options) {
    /** @type {Frame | undefined} */
    let frame;
    /** @type {Set<number> | undefined} */
    let written;
    let lattice = "hinge";
    for await (const response of this.#call(picture, schedule, options)) {
      frame ??= new Frame(picture, response);
      if (response.message(1).unsigned(8) === LATTICE_CORNER) lattice = "corner";
      if (response.has(6)) {
        written = undefined;
        frame.applyFormula(response.message(6));
      }
      const { cells, ends, count } = readCorrections(response.message(4));
      const angles = readAngles(response.message(5), lattice);
      // The last round makes the corrections of a frame that a later message completes.
      for (let i = 0, done = 0; i <= angles.length; i++) {
        for (; done < (ends[i] ?? count); done++) {
          const cell = frame.correct(cells.subarray(4 * done, 4 * done + 4));
          written?.add(cell);
        }
        if (i === angles.length) break;
        // A lone frame keeps the name in its RotateResult, which lies within one turn.
        if (3 in schedule || 5 in schedule) frame.angle = angles[i];
        yield { frame, written };
        written = new Set();
      }
    }
  }
}
