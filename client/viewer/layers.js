// `layers` mode, from the formulas of `filled` mode.
//
// `filled` gives each cell the pixel nearest to it turned back, and `layers` gives each pixel the
// cell nearest to it turned forward. Exchanging x and y reverses a turn, and keeps the rule that
// ties go right and up. So with x and y exchanged, the source of a cell is where that pixel lands.
import { BadResponse } from "./protobuf.js";

/** @import { Frame } from "./frame.js" */
/** @import { Picture } from "./picture.js" */

/**
 * The `filled` frame to ask for. Its `size` holds the picture with x and y exchanged, about the same
 * center. Its `image`, which has no pixels, holds every place where one can land.
 * @param {Picture} picture
 */
export function landingsOf({ width, height }) {
  const odd = (width | height) & 1;
  const side = 2 * Math.ceil(Math.hypot(width, height) / 2 + 2) + odd;
  return {
    image: { name: "", width: side, height: side, pixels: new Uint32Array() },
    size: { width: height | odd, height: width | odd },
  };
}

/**
 * Puts each pixel where it lands. Of two in one cell, the first in row-major order stays.
 * @param {Frame} landings A frame made as landingsOf says.
 * @param {Frame} frame
 */
export function scatter(landings, frame) {
  const { width, height } = frame.picture;
  const side = landings.picture.width;
  if (landings.width !== (height | (side & 1)) || landings.height !== (width | (side & 1))) {
    throw new BadResponse("a canvas of another size");
  }
  const right = frame.center.column + (side - 1) / 2;
  const bottom = frame.center.row + (side - 1) / 2;
  frame.sources.fill(0);
  for (let row = height - 1; row >= 0; row--) {
    for (let column = width - 1; column >= 0; column--) {
      // In columns and rows, the exchange is a mirror in the diagonal that rises to the right.
      const place =
        landings.sources[landings.sources.length - 1 - column * landings.width - row] - 1;
      const placeRow = (place / side) | 0;
      frame.write(right - placeRow, bottom - (place - placeRow * side), row * width + column + 1);
    }
  }
}
