// As much of Protobuf's wire format as the viewer needs.

const VARINT = 0;
const FIXED64 = 1;
const DELIMITED = 2;
const FIXED32 = 5;

/** @typedef {Uint8Array<ArrayBuffer>} Bytes */

/**
 * A message to send, by field number. A number must be whole and not negative.
 * @typedef {{[field: number]: number | string | Bytes | Fields}} Fields
 */

/**
 * @param {number} value
 * @returns {Bytes}
 */
function varint(value) {
  const bytes = [];
  for (; value >= 128; value = Math.floor(value / 128)) bytes.push(128 + (value % 128));
  return Uint8Array.of(...bytes, value);
}

/**
 * @param {Bytes[]} parts
 * @returns {Bytes}
 */
export function join(parts) {
  const joined = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    joined.set(part, offset);
    offset += part.length;
  }
  return joined;
}

/**
 * @param {Fields} fields
 * @returns {Bytes}
 */
export function encode(fields) {
  return join(
    Object.entries(fields).flatMap(([field, value]) => {
      const tag = Number(field) * 8;
      if (typeof value === "number") return [varint(tag + VARINT), varint(value)];
      const plain = typeof value === "string" ? new TextEncoder().encode(value) : value;
      const bytes = plain instanceof Uint8Array ? /** @type {Bytes} */ (plain) : encode(plain);
      return [varint(tag + DELIMITED), varint(bytes.length), bytes];
    }),
  );
}

/** The error for a response that breaks the protocol. */
export class BadResponse extends Error {
  /** @param {string} what */
  constructor(what) {
    super(`The server sent ${what}.`);
  }
}

/** A message that was received. A field that is absent reads as zero or empty. */
export class Message {
  /** @type {Map<number, (number | Bytes)[]>} */
  #fields = new Map();

  /** @param {Bytes} bytes */
  constructor(bytes) {
    let offset = 0;
    /** @param {number} count */
    const take = (count) => {
      if (count > bytes.length - offset) throw new BadResponse("a message that is cut short");
      offset += count;
      return bytes.subarray(offset - count, offset);
    };
    const takeVarint = () => {
      for (let value = 0, scale = 1; scale < 2 ** 70; scale *= 128) {
        const [byte] = take(1);
        value += (byte % 128) * scale;
        if (byte < 128) return value;
      }
      throw new BadResponse("a number that does not end");
    };
    /** @param {number} type */
    const takeValue = (type) => {
      if (type === VARINT) return takeVarint();
      if (type === DELIMITED) return take(takeVarint());
      if (type === FIXED64 || type === FIXED32) return take(type === FIXED64 ? 8 : 4);
      throw new BadResponse("a malformed message");
    };
    while (offset < bytes.length) {
      const tag = takeVarint();
      const values = this.#fields.get(Math.floor(tag / 8)) ?? [];
      values.push(takeValue(tag % 8));
      this.#fields.set(Math.floor(tag / 8), values);
    }
  }

  /** @param {number} field */
  has(field) {
    return this.#fields.has(field);
  }

  /** @param {number} field */
  unsigned(field) {
    return this.#fields.get(field)?.findLast((value) => typeof value === "number") ?? 0;
  }

  /** @param {number} field */
  signed(field) {
    const zigzag = this.unsigned(field);
    return zigzag % 2 === 0 ? zigzag / 2 : -(zigzag + 1) / 2;
  }

  /** @param {number} field */
  double(field) {
    const bytes = this.bytes(field);
    return bytes.length === 8 ? new Float64Array(bytes.slice().buffer)[0] : 0;
  }

  /** @param {number} field */
  repeated(field) {
    return this.#fields.get(field)?.filter((value) => typeof value !== "number") ?? [];
  }

  /** @param {number} field */
  bytes(field) {
    return this.repeated(field).at(-1) ?? new Uint8Array();
  }

  /** @param {number} field */
  texts(field) {
    return this.repeated(field).map((bytes) => new TextDecoder().decode(bytes));
  }

  /** @param {number} field */
  message(field) {
    return new Message(this.bytes(field));
  }

  /**
   * A bytes field that holds packed 32-bit numbers.
   * @param {number} field
   */
  int32s(field) {
    const bytes = this.bytes(field);
    if (bytes.length % 4 !== 0) throw new BadResponse("a packed array that is cut short");
    return new Int32Array(bytes.slice().buffer);
  }
}
