// Turns the user's wishes into calls, one at a time. A wish that waits is replaced by a newer one,
// so however slow the server is, nothing queues behind the pointer.
import { CallError, UNAUTHENTICATED, UNAVAILABLE } from "./service.js";
import { Turns } from "./turns.js";

/** @import { Frame } from "./frame.js" */
/** @import { Picture } from "./picture.js" */
/** @import { Service } from "./service.js" */
/** @import { Crossing, Mode } from "./turns.js" */

/**
 * @typedef {object} Listener
 * @property {(frame: Frame, crossing?: Crossing) => void} show
 * @property {(error: unknown) => void} fail
 * @property {() => void} changed Told when `playing` or `busy` may have changed.
 */

/** Quick presses each count, but a held key runs no further ahead than this. */
const MAX_STEPS_AHEAD = 4;

export class Player {
  /** @type {Frame | undefined} The last one shown. At rest it is what `hingerot rotate` makes. */
  frame;
  /** @type {Mode} */
  mode = "filled";
  /** That of `frame`. It lags behind while the server is away. */
  frameMode = this.mode;
  playing = false;
  busy = false;

  #service;
  #listener;
  /** @type {Picture | undefined} */
  #picture;
  /** @type {string | undefined} */
  #wantedAngle;
  #stale = false;
  #steps = 0;
  /** @type {AbortController | undefined} Of the running call, unless that draws a single frame. */
  #long;
  #work = Promise.resolve();

  /**
   * @param {Service} service
   * @param {Listener} listener
   */
  constructor(service, listener) {
    this.#service = service;
    this.#listener = listener;
  }

  /** @param {Picture} picture */
  open(picture) {
    this.#picture = picture;
    this.redraw();
  }

  /** @param {Mode} mode */
  setMode(mode) {
    this.mode = mode;
    this.redraw();
  }

  /** Draws the same angle again. If a turn is playing, it goes on from there. */
  redraw() {
    this.#stale = true;
    this.#long?.abort();
    this.#wake();
  }

  /** @param {string} angle */
  turnTo(angle) {
    this.#wantedAngle = angle;
    this.#steps = 0;
    this.playing = false;
    this.redraw();
  }

  /** @param {number} direction 1 or -1. */
  step(direction) {
    this.#steps = Math.max(-MAX_STEPS_AHEAD, Math.min(this.#steps + direction, MAX_STEPS_AHEAD));
    this.setPlaying(false);
  }

  /** @param {boolean} playing */
  setPlaying(playing) {
    const pausing = this.playing && !playing;
    this.playing = playing;
    if (pausing || this.behind) this.redraw();
    else this.#wake();
  }

  /** Whether an angle waits to be drawn after the frame being shown. */
  get behind() {
    return this.#wantedAngle !== undefined;
  }

  /** Pauses, and waits until the last frame is shown. */
  async rest() {
    this.setPlaying(false);
    await this.#work;
  }

  #wake() {
    if (!this.busy) this.#work = this.#run();
    this.#listener.changed();
  }

  async #run() {
    this.busy = true;
    while (this.#picture && (this.#stale || this.#steps !== 0 || this.playing)) {
      const call = new AbortController();
      const turns = new Turns(this.#service, this.#picture, this.mode, call.signal);
      // Were a single frame cancelled for the next, a moving pointer would never see one.
      this.#long = this.#stale ? undefined : call;
      try {
        if (this.#stale || !this.frame) await this.#drawStill(turns);
        else if (this.#steps !== 0) await this.#cross(turns, this.frame);
        else await this.#play(turns, this.frame);
      } catch (error) {
        if (call.signal.aborted) continue;
        this.#steps = 0;
        this.playing = false;
        this.#listener.fail(error);
      }
    }
    this.busy = false;
    this.#listener.changed();
  }

  /** @param {Turns} turns */
  async #drawStill(turns) {
    const angle = this.#wantedAngle ?? this.frame?.angle ?? "0";
    this.#wantedAngle = undefined;
    this.#stale = false;
    const frame = await turns.still(angle).catch((error) => {
      // An angle that lacked only the server, or a token, is drawn at the next try.
      const lacked =
        error instanceof CallError && [UNAVAILABLE, UNAUTHENTICATED].includes(error.code);
      if (lacked) this.#wantedAngle ??= angle;
      throw error;
    });
    await this.#show(turns, frame);
  }

  /**
   * @param {Turns} turns
   * @param {Frame} from
   */
  async #cross(turns, from) {
    const direction = Math.sign(this.#steps);
    this.#steps -= direction;
    const crossing = await turns.nextHinge(from, direction);
    if (!crossing) throw new Error("No hinge moves a pixel of this picture.");
    await this.#show(turns, await turns.still(crossing.frame.angle), crossing);
  }

  /**
   * @param {Turns} turns
   * @param {Frame} from
   */
  async #play(turns, from) {
    for await (const frame of turns.fullTurn(Math.ceil(from.degrees))) {
      if (turns.signal.aborted) return;
      await this.#show(turns, frame);
    }
    if (!turns.signal.aborted) this.turnTo(from.angle);
  }

  /**
   * Shows a frame, and waits until the display can take another.
   * @param {Turns} turns
   * @param {Frame} frame
   * @param {Crossing} [crossing]
   */
  async #show({ mode }, frame, crossing) {
    this.#listener.show(frame, crossing);
    this.frame = frame;
    this.frameMode = mode;
    await new Promise(requestAnimationFrame);
  }
}
