// A frame, held as the source of each of its cells. Every index that the server sends is checked.
import { BadResponse, Message } from "./protobuf.js";

/** @import { Picture } from "./picture.js" */

/** Browsers refuse much larger canvases. */
const MAX_CELLS = 2 ** 27;

/**
 * The terms of a LinearForm, in pixels. Dividing by a power of two keeps them exact.
 * @param {Message} form
 */
function readForm(form) {
  const terms = [1, 2, 3].map((field) => form.double(field));
  if (!terms.every(Number.isSafeInteger) || terms.slice(1).some((t) => Math.abs(t) > 2 ** 32)) {
    throw new BadResponse("a formula that is out of range");
  }
  return terms.map((term) => term / 2 ** 32);
}

/**
 * For each shear of a formula, how far it slides each line that a cell can have reached by then.
 * @param {Message} formula
 * @param {number} width
 * @param {number} height
 */
function readShears(formula, width, height) {
  const shears = formula.repeated(1).map((bytes) => new Message(bytes));
  if (shears.length > 3) throw new BadResponse("more than three shears");
  const columns = { first: 0, last: width - 1 };
  const rows = { first: 0, last: height - 1 };
  return shears.map((shear) => {
    const vertical = shear.unsigned(1) !== 0;
    const numerator = shear.signed(2);
    const denominator = shear.unsigned(3);
    const twiceCenter = shear.signed(4);
    const proper = denominator >= Math.max(1, Math.abs(numerator)) && denominator <= 2 ** 24;
    if (!proper || Math.abs(twiceCenter) > 2 ** 24) {
      throw new BadResponse("a shear that is out of range");
    }
    const [lines, moved] = vertical ? [columns, rows] : [rows, columns];
    const { first, last } = lines;
    const slides = Int32Array.from({ length: last - first + 1 }, (_, i) => {
      const product = numerator * (2 * (first + i) - twiceCenter);
      return Math.sign(product) * Math.floor((Math.abs(product) + denominator) / (2 * denominator));
    });
    moved.first += Math.min(slides[0], slides[last - first]);
    moved.last += Math.max(slides[0], slides[last - first]);
    return { vertical, first, slides };
  });
}

// The next two loops take most of a frame's time. Browsers compile them best as small functions.

/**
 * @param {Int32Array} moved One coordinate of some cells.
 * @param {Int32Array} lines The other.
 * @param {Int32Array} slides
 * @param {number} first The line of the first slide.
 */
function slide(moved, lines, slides, first) {
  for (let i = 0; i < moved.length; i++) moved[i] += slides[lines[i] - first];
}

/**
 * @param {Uint32Array} sources Gets the source of each cell.
 * @param {Int32Array} columns
 * @param {Int32Array} rows
 * @param {Float64Array} forms The three terms of x, and those of y.
 * @param {Picture} picture
 */
function locate(sources, columns, rows, forms, { width, height }) {
  const [x0, xPerColumn, xPerRow, y0, yPerColumn, yPerRow] = forms;
  for (let i = 0; i < sources.length; i++) {
    const x = x0 + xPerColumn * columns[i] + xPerRow * rows[i];
    const y = y0 + yPerColumn * columns[i] + yPerRow * rows[i];
    const inside = x >= 0 && x < width && y >= 0 && y < height;
    sources[i] = inside ? (y | 0) * width + (x | 0) + 1 : 0;
  }
}

export class Frame {
  /**
   * @param {Picture} picture
   * @param {Message} response The first of a stream.
   */
  constructor(picture, response) {
    const info = response.message(1);
    /** The exact angle, as text. */
    this.angle = response.message(7).texts(1)[0] ?? "0";
    /** That angle, rounded. */
    this.degrees = response.message(7).double(2);
    this.picture = picture;
    this.width = info.unsigned(1);
    this.height = info.unsigned(2);
    const cells = this.width * this.height;
    if (cells < 1 || cells > MAX_CELLS) throw new BadResponse("a canvas that cannot be shown");
    /** The center of rotation, from the middle of the top left cell. */
    this.center = { column: info.message(7).double(1), row: info.message(7).double(2) };
    /** For each cell, 0 if it is empty, or else the number of its pixel, counted from 1. */
    this.sources = new Uint32Array(cells);
  }

  /** @param {Message} formula */
  applyFormula(formula) {
    const { width, height, sources, picture } = this;
    const shears = readShears(formula, width, height);
    const forms = Float64Array.of(...readForm(formula.message(2)), ...readForm(formula.message(3)));
    const upright = Int32Array.from({ length: width }, (_, column) => column);
    const columns = new Int32Array(width);
    const rows = new Int32Array(width);
    for (let row = 0; row < height; row++) {
      columns.set(upright);
      rows.fill(row);
      for (const { vertical, first, slides } of shears) {
        slide(vertical ? rows : columns, vertical ? columns : rows, slides, first);
      }
      locate(sources.subarray(row * width, (row + 1) * width), columns, rows, forms, picture);
    }
  }

  /**
   * Gives a cell the source at x, y, which may lie outside the picture. Returns the cell's number.
   * @param {Int32Array} correction Column, row, x and y.
   */
  correct([column, row, x, y]) {
    const { width, height } = this.picture;
    const inside = x >= 0 && x < width && y >= 0 && y < height;
    return this.write(column, row, inside ? y * width + x + 1 : 0);
  }

  /**
   * Returns the cell's number.
   * @param {number} column
   * @param {number} row
   * @param {number} source
   */
  write(column, row, source) {
    if (!(column >= 0 && column < this.width && row >= 0 && row < this.height)) {
      throw new BadResponse("a cell outside the canvas");
    }
    const cell = row * this.width + column;
    this.sources[cell] = source;
    return cell;
  }

  /** @param {ImageData} image As large as the frame. */
  paint(image) {
    const { sources } = this;
    const { pixels } = this.picture;
    const cells = new Uint32Array(image.data.buffer);
    for (let cell = 0; cell < cells.length; cell++) {
      const source = sources[cell];
      cells[cell] = source === 0 ? 0 : pixels[source - 1];
    }
    return image;
  }
}
