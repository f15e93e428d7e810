"""Turns a picture by 10° and then 20° through a state, and streams frames on from there.

Usage: example.py HOST:PORT PICTURE.npy    (uint8, height × width × channels)
Prints each frame's index, exact angle and SHA-256. docs/api.md says how to generate the stubs.
"""

import hashlib
import sys
from collections.abc import Iterable, Iterator

import grpc
import numpy as np
from numpy.typing import NDArray

from hingerot.v1 import rotation_pb2 as pb, rotation_pb2_grpc

SCHEDULES = [
    pb.Schedule(frames=3),
    pb.Schedule(step=pb.Angle(text="0.03"), limit=3),
    pb.Schedule(from_angle=pb.Angle(text="3"), every_hinge=pb.EveryHinge(), limit=8),
]


def angles(frames: pb.Frames, lattice: int) -> list[str]:
    kind = "corner" if lattice == pb.LATTICE_CORNER else "hinge"
    hinges = np.frombuffer(frames.hinges, "<i4").reshape(-1, 3)
    signs = [("-", "", "+")[side + 1] for side in np.frombuffer(frames.sides, "i1")]
    return list(frames.angles) or [f"{kind}:{p},{q},{k}{s}" for (p, q, k), s in zip(hinges, signs)]


def decode(stream: Iterable[pb.StreamFramesResponse]) -> Iterator[tuple[str, NDArray[np.uint8]]]:
    """Yields each frame's angle and pixels. The next frame overwrites the pixels."""
    filled = 0
    for message in stream:
        if message.HasField("picture"):
            info = message.picture
            frame = np.empty((info.layers * info.height, info.width, info.pixel_bytes), np.uint8)
            pixels = frame.reshape(-1, info.pixel_bytes)
        names = angles(message.frames, info.lattice)
        if message.key:
            chunk = np.frombuffer(message.key, np.uint8)
            frame.reshape(-1)[filled:filled + chunk.size] = chunk
            filled = (filled + chunk.size) % frame.size
            if names:
                yield names[0], frame
            continue
        cells = np.frombuffer(message.delta.cells, "<u4")
        values = np.frombuffer(message.delta.values, np.uint8).reshape(-1, info.pixel_bytes)
        start = 0
        for name, end in zip(names, np.frombuffer(message.delta.ends, "<u4")):
            pixels[cells[start:end]] = values[start:end]
            start = end
            yield name, frame
        pixels[cells[start:]] = values[start:]  # A later message completes this frame.


def main(address: str, path: str) -> None:
    array = np.atleast_3d(np.load(path))
    height, width, channels = array.shape
    image = pb.Image(width=width, height=height, channels=channels, pixels=array.tobytes())
    with grpc.insecure_channel(address) as channel:
        service = rotation_pb2_grpc.RotationServiceStub(channel)

        def turn(request: pb.RotateRequest) -> bytes:
            return b"".join(message.data for message in service.Rotate(request))

        state = turn(pb.RotateRequest(image=image, angle=pb.Angle(text="10"), return_state=True))
        state = turn(pb.RotateRequest(state=state, angle=pb.Angle(text="20"), return_state=True))
        for schedule in SCHEDULES:
            stream = service.StreamFrames(pb.StreamFramesRequest(state=state, schedule=schedule))
            for index, (angle, frame) in enumerate(decode(stream)):
                print(index, angle, hashlib.sha256(frame.data).hexdigest())


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(sys.argv[1], sys.argv[2])
