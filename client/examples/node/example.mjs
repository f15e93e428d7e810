// Turns a picture by 10° and then 20° through a state, and streams frames on from there.
// Usage: node example.mjs HOST:PORT PIXELS.raw WIDTH HEIGHT CHANNELS    (one byte a sample)
// Prints each frame's index, exact angle and SHA-256.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import grpc from '@grpc/grpc-js';
import { loadSync } from '@grpc/proto-loader';

const proto = fileURLToPath(new URL('../../../proto/hingerot/v1/rotation.proto', import.meta.url));
const definition = loadSync(proto, { defaults: true, enums: String });
const { RotationService } = grpc.loadPackageDefinition(definition).hingerot.v1;

function angle(frames, i, lattice) {
  if (frames.angles.length > 0) return frames.angles[i];
  const triple = [0, 4, 8].map((offset) => frames.hinges.readInt32LE(12 * i + offset));
  const sign = ['-', '', '+'][frames.sides.readInt8(i) + 1];
  return `${lattice === 'LATTICE_CORNER' ? 'corner' : 'hinge'}:${triple}${sign}`;
}

// Yields each frame's angle and pixels. The next frame overwrites the pixels.
async function* decode(stream) {
  let info, frame;
  let filled = 0;
  for await (const { picture, key, delta, frames } of stream) {
    if (picture) {
      info = picture;
      frame = Buffer.alloc(info.layers * info.height * info.width * info.pixelBytes);
    }
    if (key.length > 0) {
      filled = (filled + key.copy(frame, filled)) % frame.length;
      if (frames) yield [angle(frames, 0, info.lattice), frame];
    } else if (delta) {
      const size = info.pixelBytes;
      let n = 0;
      const writeUpTo = (end) => {
        for (; n < end; n++) {
          const cell = delta.cells.readUInt32LE(4 * n);
          delta.values.copy(frame, cell * size, n * size, (n + 1) * size);
        }
      };
      for (let i = 0; i < (frames?.count ?? 0); i++) {
        writeUpTo(delta.ends.readUInt32LE(4 * i));
        yield [angle(frames, i, info.lattice), frame];
      }
      writeUpTo(delta.cells.length / 4); // A later message completes this frame.
    }
  }
}

async function turn(service, source, degrees) {
  const chunks = [];
  const request = { ...source, angle: { text: degrees }, returnState: true };
  for await (const { data } of service.rotate(request)) chunks.push(data);
  return Buffer.concat(chunks);
}

if (process.argv.length !== 7) {
  console.error('Usage: node example.mjs HOST:PORT PIXELS.raw WIDTH HEIGHT CHANNELS');
  process.exit(2);
}
const [address, path, ...shape] = process.argv.slice(2);
const [width, height, channels] = shape.map(Number);
const image = { width, height, channels, pixels: readFileSync(path) };
const service = new RotationService(address, grpc.credentials.createInsecure());

let state = await turn(service, { image }, '10');
state = await turn(service, { state }, '20');
for (const schedule of [
  { frames: 3 },
  { step: { text: '0.03' }, limit: 3 },
  { fromAngle: { text: '3' }, everyHinge: {}, limit: 8 },
]) {
  let index = 0;
  for await (const [name, frame] of decode(service.streamFrames({ state, schedule }))) {
    console.log(index++, name, createHash('sha256').update(frame).digest('hex'));
  }
}
service.close();
