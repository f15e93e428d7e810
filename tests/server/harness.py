"""Runs hingerot-server on loopback, and calls it as a stock gRPC client does."""

import importlib
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import grpc
import numpy as np
import pytest

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("HINGEROT_BUILD_DIR", SOURCE / "build"))
PROGRAM = BUILD / "bin" / "hingerot-server"
SANITIZED = bool(re.search(r"^HINGEROT_SANITIZE:STRING=.", (BUILD / "CMakeCache.txt").read_text(),
                           re.MULTILINE))
SERVICE = "hingerot.v1.RotationService"
MIB = 1 << 20
PATIENCE = 120  # Seconds: only a hang takes this long.
Code = grpc.StatusCode

# Any response over 1 MiB fails the call. Small fixed windows make an idle reader stall the server
# after kilobytes rather than megabytes.
CHANNEL_OPTIONS = [("grpc.max_receive_message_length", MIB), ("grpc.enable_http_proxy", 0),
                   ("grpc.use_local_subchannel_pool", 1), ("grpc.http2.bdp_probe", 0)]

needs_real_memory = pytest.mark.skipif(SANITIZED, reason="a sanitizer distorts memory use")


def compile_proto(folder, name):
    with tempfile.TemporaryDirectory() as out:
        subprocess.run(["protoc", "-I", folder, "--python_out", out, f"{name}.proto"], check=True)
        sys.path.insert(0, out)
        module = importlib.import_module(f"{name}_pb2")
        sys.path.remove(out)
        return module


pb = compile_proto(SOURCE / "proto/hingerot/v1", "rotation")
health_pb = compile_proto(SOURCE / "server/program", "health")


def eventually(condition):
    """Waits for condition() to be true, and returns its value."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value


def failure(action):
    """The code and message with which action() fails."""
    with pytest.raises(grpc.RpcError) as caught:
        action()
    return caught.value.code(), caught.value.details()


def environment(variables=None):
    clean = {name: value for name, value in os.environ.items() if not name.startswith("HINGEROT_")}
    return clean | (variables or {})


def memory_cap(size):
    """A wrapper that limits the address space: any allocation past it fails."""
    return ["prlimit", f"--as={size}"]


def noise(width, height, channels=1, seed=0):
    return np.random.default_rng(seed).integers(0, 256, (height, width, channels), np.uint8)


def image(pixels):
    height, width, channels = pixels.shape
    return pb.Image(width=width, height=height, channels=channels, pixels=pixels.tobytes())


def rotation(pixels, angle):
    return pb.RotateRequest(image=image(pixels), angle=pb.Angle(text=angle))


def sweep(pixels, frames):
    return pb.StreamFramesRequest(image=image(pixels), schedule=pb.Schedule(frames=frames),
                                  options=pb.PictureOptions(canvas=pb.CANVAS_SAME),
                                  key_frames_only=True)


def endless_sweep(side=256):
    return sweep(noise(side, side), 4_000_000_000)


def endless_count():
    """Minutes of computing, with nothing to write meanwhile."""
    return pb.ListHingesRequest(radius=65536, count_only=True, to_angle=pb.Angle(text="40"))


class Client:
    def __init__(self, address, credentials=None, options=()):
        options = list((dict(CHANNEL_OPTIONS) | dict(options)).items())
        self.channel = (grpc.secure_channel(address, credentials, options) if credentials
                        else grpc.insecure_channel(address, options))

    def start(self, method, request, timeout=PATIENCE, **options):
        """Starts a call with a message or with raw bytes, and returns its responses' iterator."""
        call = self.channel.unary_stream(
            f"/{SERVICE}/{method}",
            response_deserializer=getattr(pb, f"{method}Response").FromString)
        data = request if isinstance(request, bytes) else request.SerializeToString()
        return call(data, timeout=timeout, **options)

    def call(self, method, request, **options):
        return list(self.start(method, request, **options))

    def rotate(self, request, **options):
        return b"".join(response.data for response in self.call("Rotate", request, **options))

    def info(self, **options):
        call = self.channel.unary_unary(f"/{SERVICE}/GetInfo")
        return pb.GetInfoResponse.FromString(call(b"", timeout=PATIENCE, **options))

    def health(self, service=""):
        call = self.channel.unary_unary("/grpc.health.v1.Health/Check")
        request = health_pb.HealthCheckRequest(service=service).SerializeToString()
        response = health_pb.HealthCheckResponse.FromString(call(request, timeout=PATIENCE))
        return response.ServingStatus.Name(response.status)

    def check_small_call(self, **options):
        pixels = noise(5, 5)
        assert self.rotate(rotation(pixels, "90"), **options) == np.rot90(pixels).tobytes()

    def wait_for_streams(self, count):
        eventually(lambda: self.info().open_streams == count)


class Server(Client):
    """A server and a client of it. On leaving a `with` block it must stop cleanly."""

    def __init__(self, *flags, variables=None, wrapper=()):
        self._log = tempfile.NamedTemporaryFile()
        defaults = {"HINGEROT_LISTEN": "127.0.0.1:0", "HINGEROT_GRACE_SECONDS": "0"}
        self.process = subprocess.Popen([*wrapper, PROGRAM, *map(str, flags)], stderr=self._log,
                                        env=environment(defaults | (variables or {})))
        self.port = int(self.wait_for_log(r"listening on [\d.]+:(\d+)")[1])
        self.address = f"127.0.0.1:{self.port}"
        super().__init__(self.address)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.channel.close()
        self.process.send_signal(signal.SIGTERM)
        try:
            assert self.process.wait(PATIENCE) == 0, self.log()[-4000:]
        finally:
            self.process.kill()

    def log(self):
        return Path(self._log.name).read_bytes().decode()

    def wait_for_log(self, pattern):
        eventually(lambda: self.process.poll() is not None or re.search(pattern, self.log()))
        found = re.search(pattern, self.log())
        assert found, self.log()
        return found

    def memory(self, field="VmRSS"):
        """In bytes. VmHWM is the peak of VmRSS."""
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(re.search(rf"{field}:\s+(\d+) kB", status)[1]) * 1024

    def processor_seconds(self):
        fields = Path(f"/proc/{self.process.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
