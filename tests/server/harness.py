"""Runs hingerot-server on loopback, and calls it as a stock gRPC client does."""

import importlib
import os
import re
import signal
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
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


def run(*flags, variables=None):
    """For runs that end by themselves."""
    return subprocess.run([PROGRAM, *map(str, flags)], capture_output=True, text=True,
                          env=environment({"HINGEROT_LISTEN": "127.0.0.1:0"} | (variables or {})),
                          timeout=PATIENCE)


def assert_refused(result, status, *words):
    assert result.returncode == status, result.stderr
    assert result.stdout == "" and len(result.stderr.splitlines()) == 1, result.stderr
    assert all(word in result.stderr for word in words), result.stderr


def certify(folder, name, days=30):
    """Writes a self-signed NAME.pem for 127.0.0.1, and NAME.key. With no days, it has expired."""
    def openssl(*words):
        subprocess.run(["openssl", *words], cwd=folder, check=True, capture_output=True)

    openssl("req", "-new", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
            "-subj", f"/CN={name}", "-addext", "subjectAltName=IP:127.0.0.1", "-keyout",
            f"{name}.key", "-out", f"{name}.csr")
    openssl("x509", "-req", "-in", f"{name}.csr", "-key", f"{name}.key", "-days", str(days),
            "-copy_extensions", "copy", "-out", f"{name}.pem")


def tls_flags(keys, key="server"):
    return "--tls-cert", keys / "server.pem", "--tls-key", keys / f"{key}.key"


def tls_client(server, keys, name=None):
    identity = [(keys / f"{name}.{kind}").read_bytes() for kind in ("key", "pem") if name]
    trusted = (keys / "server.pem").read_bytes()
    return Client(server.address, grpc.ssl_channel_credentials(trusted, *identity))


def bearer(token):
    return [("authorization", f"Bearer {token}")]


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


def endless_search():
    """Many seconds of computing, with only its progress to write. Noise cannot be pruned."""
    return pb.AlignRequest(fixed=image(noise(1201, 1201)), turned=image(noise(1201, 1201, seed=1)))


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


class RawCall:
    """One call in bare HTTP/2, for what a stock client would not send or would hide.

    It lets the server send `window` bytes, and more only on `grant`.
    """

    DATA, HEADERS, RESET, SETTINGS, PING, GOAWAY, WINDOW_UPDATE = 0, 1, 3, 4, 6, 7, 8

    def __init__(self, server, method, message, window=65535, encoding=None):
        fields = {":method": "POST", ":scheme": "http", ":path": f"/{SERVICE}/{method}",
                  ":authority": "raw", "content-type": "application/grpc", "te": "trailers"}
        fields |= {"grpc-encoding": encoding} if encoding else {}
        headers = "".join(f"\0{len(k):c}{k}{len(v):c}{v}" for k, v in fields.items())
        self.socket = socket.create_connection(("127.0.0.1", server.port), PATIENCE)
        self._input = self.socket.makefile("rb")
        self._data = b""
        self.socket.sendall(b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n")
        self._send(self.SETTINGS, 0, 0, b"\0\4" + window.to_bytes(4))
        self._send(self.WINDOW_UPDATE, 0, 0, (1 << 30).to_bytes(4))
        self._send(self.HEADERS, 4, 1, headers.encode())
        self._send(self.DATA, 1, 1, bytes([bool(encoding)]) + len(message).to_bytes(4) + message)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def close(self):
        self._input.close()
        self.socket.close()

    def _send(self, kind, flags, stream, payload):
        header = len(payload).to_bytes(3) + bytes([kind, flags]) + stream.to_bytes(4)
        self.socket.sendall(header + payload)

    def grant(self, size):
        self._send(self.WINDOW_UPDATE, 0, 1, size.to_bytes(4))

    def _receive(self):
        """Takes one frame, and returns its kind and whether it has the first flag."""
        header = self._input.read(9)
        kind, flag = header[3], header[4] & 1
        payload = self._input.read(int.from_bytes(header[:3]))
        assert kind != self.RESET, "the stream was reset"
        if kind == self.DATA:
            self._data += payload
        elif kind in (self.SETTINGS, self.PING) and not flag:
            self._send(kind, 1, 0, payload if kind == self.PING else b"")
        return kind, flag

    def wait_for_goaway(self):
        while self._receive()[0] != self.GOAWAY:
            pass

    def read(self):
        """The next message, or None at trailers that follow a whole message."""
        while len(self._data) < (end := 5 + int.from_bytes(self._data[1:5])):
            if self._receive() == (self.HEADERS, True):
                assert not self._data, "the stream ended inside a message"
                return None
        message, self._data = self._data[5:end], self._data[end:]
        return message


class Server(Client):
    """A server and a client of it. On leaving a `with` block it must stop cleanly."""

    def __init__(self, *flags, variables=None, wrapper=()):
        self._log = tempfile.NamedTemporaryFile()
        defaults = {"HINGEROT_LISTEN": "127.0.0.1:0", "HINGEROT_GRACE_SECONDS": "0"}
        self.process = subprocess.Popen([*wrapper, PROGRAM, *map(str, flags)], stderr=self._log,
                                        env=environment(defaults | (variables or {})))
        self.port = int(self.wait_for_log(r"listening on [\d.]+:(\d+)")[1])
        self._status = 0
        self.address = f"127.0.0.1:{self.port}"
        super().__init__(self.address)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.channel.close()
        self.process.send_signal(signal.SIGTERM)
        try:
            assert self.process.wait(PATIENCE) == self._status, self.log()[-4000:]
        finally:
            self.process.kill()

    def interrupt(self):
        """Cuts a drain short."""
        self.process.send_signal(signal.SIGINT)
        self._status = -signal.SIGINT

    def log(self):
        return Path(self._log.name).read_bytes().decode()

    def wait_for_log(self, pattern):
        eventually(lambda: self.process.poll() is not None or re.search(pattern, self.log()))
        found = re.search(pattern, self.log())
        assert found, self.log()
        return found

    def metrics(self):
        """The value of each series, without "hingerot_". Needs --metrics-listen."""
        url = "http://%s/metrics" % self.wait_for_log(r"metrics address=(\S+)")[1]
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        lines = direct.open(url, timeout=PATIENCE).read().decode().splitlines()
        return {name.removeprefix("hingerot_"): float(value) for name, value in
                (line.rsplit(" ", 1) for line in lines if line.startswith("hingerot_"))}

    def memory(self, field="VmRSS"):
        """In bytes. VmHWM is the peak of VmRSS."""
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(re.search(rf"{field}:\s+(\d+) kB", status)[1]) * 1024

    def processor_seconds(self):
        fields = Path(f"/proc/{self.process.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
