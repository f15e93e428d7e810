// Reading pictures and writing PNG files.
//
// A 2D canvas multiplies colors by their alpha, and cannot give them back exactly. So pixels that
// are not opaque go in through WebGL, and all go out through an encoder of our own.
import { join } from "./protobuf.js";
import { percentDecode } from "./service.js";

/** @import { Bytes } from "./protobuf.js" */

/**
 * @typedef {object} Picture
 * @property {string} name
 * @property {number} width
 * @property {number} height
 * @property {Uint32Array<ArrayBuffer>} pixels Each is the four bytes of RGBA.
 */

/** A full turn needs a square canvas of about this side. */
const MAX_DIAGONAL = 11000;

/**
 * @param {string} name
 * @param {number} width
 * @param {number} height
 */
function checkSize(name, width, height) {
  if (Math.hypot(width, height) <= MAX_DIAGONAL) return;
  throw new Error(
    `${name} has ${width} × ${height} pixels, and the viewer takes up to ${MAX_DIAGONAL} ` +
      "along the diagonal. The hingerot command turns larger pictures.",
  );
}

/**
 * Replaces `bytes` with the bitmap's own, if WebGL can hold it.
 * @param {ImageBitmap} bitmap
 * @param {Uint8Array} bytes
 */
function readUnmultiplied(bitmap, bytes) {
  const gl = document.createElement("canvas").getContext("webgl");
  if (!gl) return;
  const texture = gl.createTexture();
  gl.bindTexture(gl.TEXTURE_2D, texture);
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, bitmap);
  gl.bindFramebuffer(gl.FRAMEBUFFER, gl.createFramebuffer());
  gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, texture, 0);
  if (gl.checkFramebufferStatus(gl.FRAMEBUFFER) === gl.FRAMEBUFFER_COMPLETE) {
    gl.readPixels(0, 0, bitmap.width, bitmap.height, gl.RGBA, gl.UNSIGNED_BYTE, bytes);
  }
  gl.getExtension("WEBGL_lose_context")?.loseContext();
}

/**
 * @param {Blob} file
 * @param {string} name
 * @returns {Promise<Picture>}
 */
export async function decodePicture(file, name) {
  /** @type {ImageBitmapOptions} */
  const asStored = { premultiplyAlpha: "none", colorSpaceConversion: "none" };
  const bitmap = await createImageBitmap(file, asStored).catch(() => {
    throw new Error(
      `This browser cannot read ${name} as a picture. Try a PNG, JPEG, WebP, GIF or BMP file, ` +
        "or open it with “hingerot view”, which reads TIFF, PNM and .npy too.",
    );
  });
  try {
    const { width, height } = bitmap;
    checkSize(name, width, height);
    const context = new OffscreenCanvas(width, height).getContext("2d");
    if (!context) throw new Error(`This browser lacks the memory for ${name}.`);
    context.drawImage(bitmap, 0, 0);
    const pixels = new Uint32Array(context.getImageData(0, 0, width, height).data.buffer);
    if (pixels.some((pixel) => pixel < 0xff000000)) {
      readUnmultiplied(bitmap, new Uint8Array(pixels.buffer));
    }
    return { name, width, height, pixels };
  } finally {
    bitmap.close();
  }
}

export async function fetchSample() {
  return decodePicture(await (await fetch("sample.png")).blob(), "sample.png");
}

/**
 * The picture that `hingerot view` was given.
 * @param {string} key From the address that the command printed.
 * @returns {Promise<Picture>}
 */
export async function fetchPicture(key) {
  const response = await fetch(`picture/${encodeURIComponent(key)}`);
  if (!response.ok) {
    throw new Error(
      "This address names no picture. Use the whole of the latest one that “hingerot view” printed.",
    );
  }
  const name = percentDecode(response.headers.get("picture-name") ?? "");
  const width = Number(response.headers.get("picture-width"));
  const height = Number(response.headers.get("picture-height"));
  const pixels = new Uint32Array(await response.arrayBuffer(), 0, width * height);
  return { name, width, height, pixels };
}

const CRC_TABLE = Uint32Array.from({ length: 256 }, (_, crc) => {
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  return crc;
});

/** @param {number} value */
function bigEndian(value) {
  return Uint8Array.of(value >>> 24, value >>> 16, value >>> 8, value);
}

/**
 * @param {string} type
 * @param {Bytes} data
 */
function pngChunk(type, data) {
  const body = join([new TextEncoder().encode(type), data]);
  const crc = body.reduce((sum, byte) => CRC_TABLE[(sum ^ byte) & 255] ^ (sum >>> 8), ~0);
  return join([bigEndian(data.length), body, bigEndian(~crc)]);
}

/** @param {ImageData} image */
export async function encodePng({ width, height, data }) {
  const stride = 4 * width;
  // Each row starts with a zero, for "no filter".
  const rows = new Uint8Array((stride + 1) * height);
  for (let row = 0; row < height; row++) {
    rows.set(data.subarray(row * stride, (row + 1) * stride), row * (stride + 1) + 1);
  }
  const deflated = new Blob([rows]).stream().pipeThrough(new CompressionStream("deflate"));
  const eightBitRgba = Uint8Array.of(8, 6, 0, 0, 0);
  const parts = [
    Uint8Array.of(137, 80, 78, 71, 13, 10, 26, 10),
    pngChunk("IHDR", join([bigEndian(width), bigEndian(height), eightBitRgba])),
    pngChunk("IDAT", new Uint8Array(await new Response(deflated).arrayBuffer())),
    pngChunk("IEND", new Uint8Array()),
  ];
  return new Blob(parts, { type: "image/png" });
}
