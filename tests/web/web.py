"""Starts the web port, in the server or in `hingerot view`, and speaks gRPC-Web to it."""

import contextlib
import http.client
import signal
import socket
import struct
from urllib.parse import unquote

from harness import PATIENCE, SERVICE, Code, Server, pb
from programs import Hingerot

BINARY = "application/grpc-web+proto"
CODES = {code.value[0]: code for code in Code}


def frame(message, flags=0):
    data = message if isinstance(message, bytes) else message.SerializeToString()
    return struct.pack(">BI", flags, len(data)) + data


class Answer:
    """Iterates over a call's messages. After the last, it has `code`, `message` and `trailers`."""

    def __init__(self, method, body):
        self.parse = getattr(pb, f"{method}Response", pb.GetInfoResponse).FromString
        self.body = body

    def __iter__(self):
        return self

    def __next__(self):
        flags, length = struct.unpack(">BI", self.body.read(5))
        data = self.body.read(length)
        if flags == 0:
            return self.parse(data)
        assert flags == 0x80 and self.body.read() == b""
        self.trailers = dict(line.split(":", 1) for line in data.decode("ascii").splitlines())
        self.code = CODES[int(self.trailers["grpc-status"])]
        self.message = unquote(self.trailers.get("grpc-message", ""))
        raise StopIteration

    def end(self):
        """Skips the messages, and returns the code."""
        for _ in self:
            pass
        return self.code


class WebServer(Server):
    """Its inherited methods use the gRPC port."""

    def __init__(self, *flags, web_port=0, **options):
        super().__init__("--http-listen", f"127.0.0.1:{web_port}", *flags, **options)
        found = self.wait_for_log(r"https?://127\.0\.0\.1:(\d+)/")
        self.url, self.web_port = found[0], int(found[1])

    def socket(self):
        return socket.create_connection(("127.0.0.1", self.web_port), PATIENCE)

    def connection(self, tls=None):
        if tls:
            return http.client.HTTPSConnection("127.0.0.1", self.web_port, timeout=PATIENCE,
                                               context=tls)
        return http.client.HTTPConnection("127.0.0.1", self.web_port, timeout=PATIENCE)

    def fetch(self, verb, path="/", body=None, headers=(), connection=None):
        connection = connection or self.connection()
        connection.request(verb, path, body, dict(headers))
        return connection.getresponse()

    def post(self, method, body, headers=(), connection=None):
        headers = {"content-type": BINARY} | dict(headers)
        return self.fetch("POST", f"/{SERVICE}/{method}", body, headers, connection)

    def web(self, method, request=b"", **options):
        response = self.post(method, frame(request), **options)
        assert (response.status, response.getheader("content-type")) == (200, BINARY)
        return Answer(method, response)


@contextlib.contextmanager
def viewing(*arguments, note=""):
    """Runs `hingerot view`, and gives the address that it prints."""
    with Hingerot().start("view", *arguments) as process:
        try:
            address = process.stdout.readline().decode()
            assert address.startswith("http://127.0.0.1:"), process.stderr.read()
            yield address.strip()
            process.send_signal(signal.SIGINT)
            assert process.wait(PATIENCE) == -signal.SIGINT
            assert note in process.stderr.read().decode()
        finally:
            process.kill()
