// Calls the server that served this page, over gRPC-Web.
import { BadResponse, encode, join, Message } from "./protobuf.js";

/** @import { Bytes, Fields } from "./protobuf.js" */

export const UNAVAILABLE = 14;
export const UNAUTHENTICATED = 16;

const PREFIX_BYTES = 5;
const TRAILERS_FLAG = 0x80;
const MAX_MESSAGE_BYTES = 1 << 20;

/** A call that ended with a gRPC status other than OK. */
export class CallError extends Error {
  /**
   * @param {number} code
   * @param {string} message
   */
  constructor(code, message) {
    super(message);
    this.code = code;
  }
}

/** @returns {never} */
function lost() {
  throw new CallError(UNAVAILABLE, "the connection was lost");
}

/**
 * Unlike decodeURIComponent, it accepts bytes that are not UTF-8, as a file's name may have.
 * @param {string} text
 */
export function percentDecode(text) {
  const bytes = text.replace(/%([\da-f]{2})/gi, (_, hex) =>
    String.fromCharCode(Number(`0x${hex}`)),
  );
  return new TextDecoder().decode(Uint8Array.from(bytes, (byte) => byte.charCodeAt(0)));
}

/** @param {Bytes} bytes */
function checkTrailers(bytes) {
  const text = new TextDecoder().decode(bytes);
  const code = Number(/^grpc-status: *(\d+)/im.exec(text)?.[1] ?? Number.NaN);
  const message = /^grpc-message: *(.*)/im.exec(text)?.[1] ?? `status ${code}`;
  if (code !== 0) throw new CallError(code, percentDecode(message));
}

export class Service {
  token = "";
  /** Of the messages sent and read so far, with their framing. */
  bytes = 0;

  /**
   * Yields the responses. It reads only as they are taken, so the server waits for a slow caller.
   * @param {string} method
   * @param {Fields} request
   * @param {AbortSignal} [signal]
   */
  async *call(method, request, signal) {
    const reader = await this.#send(method, encode(request), signal);
    let unread = new Uint8Array();
    /** @param {number} count */
    const take = async (count) => {
      const parts = [unread];
      for (let held = unread.length; held < count; ) {
        const part = (await reader.read().catch(lost)).value ?? lost();
        parts.push(part);
        held += part.length;
      }
      const all = parts.length > 1 ? join(parts) : unread;
      unread = all.subarray(count);
      this.bytes += count;
      return all.subarray(0, count);
    };
    try {
      for (;;) {
        const prefix = await take(PREFIX_BYTES);
        const length = new DataView(prefix.buffer, prefix.byteOffset).getUint32(1);
        if (length > MAX_MESSAGE_BYTES) throw new BadResponse("a message of over 1 MiB");
        const payload = await take(length);
        if (prefix[0] === TRAILERS_FLAG) {
          // Reading to the very end lets the browser keep the connection.
          await reader.read().catch(lost);
          return checkTrailers(payload);
        }
        yield new Message(payload);
      }
    } finally {
      reader.cancel().catch(() => {});
    }
  }

  /**
   * @param {string} method
   * @param {Bytes} message
   * @param {AbortSignal | undefined} signal
   */
  async #send(method, message, signal) {
    const prefix = new Uint8Array(PREFIX_BYTES);
    new DataView(prefix.buffer).setUint32(1, message.length);
    const headers = new Headers({ "content-type": "application/grpc-web+proto" });
    if (this.token) headers.set("authorization", `Bearer ${this.token}`);
    const body = join([prefix, message]);
    const path = `hingerot.v1.RotationService/${method}`;
    const response = await fetch(path, { method: "POST", headers, body, signal }).catch(lost);
    this.bytes += body.length;
    if (response.status >= 500) lost(); // From a proxy whose server has gone.
    if (!response.ok || !response.body) {
      throw new Error(`The call was refused (${response.status}): ${await response.text()}`);
    }
    return response.body.getReader();
  }

  /** Whether the server answers. This is no call, so it leaves no line in the log. */
  async isThere() {
    const answer = fetch(".", { method: "OPTIONS", signal: AbortSignal.timeout(5000) });
    return answer.then(
      (response) => response.status < 500,
      () => false,
    );
  }
}
