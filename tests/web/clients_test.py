"""Two stock gRPC-Web clients from npm: Connect's in Node, and the gRPC project's in Chromium."""

import http.server
import json
import threading
from pathlib import Path

import numpy as np
import pytest
from google.protobuf.json_format import MessageToDict, ParseDict

from harness import SERVICE, SOURCE, Code, endless_sweep, image, noise, pb, rotation, sweep
from programs import install_node_modules, run
from web import CODES, WebServer

HERE = Path(__file__).parent
TOKEN = {"authorization": "Bearer s3cret"}


@pytest.fixture(autouse=True)
def prepare(empty_folder):
    install_node_modules(HERE)
    Path("tokens").write_text("s3cret")


def connect(server, *calls):
    """Each call is a method, a request, and perhaps more for connect_client.js."""
    run("protoc", "-I", SOURCE / "proto", "hingerot/v1/rotation.proto", "-ocontract")
    entries = [{"method": method, "request": MessageToDict(request), "options": {"headers": TOKEN},
                **dict(*more)} for method, request, *more in calls]
    return json.loads(run("node", HERE / "connect_client.js", server.url, "contract",
                          input=json.dumps(entries)))


def test_connect_calls_every_method():
    pixels = noise(21, 21)
    requests = {
        "StreamFrames": sweep(pixels, 4),
        "StreamFormulas": pb.StreamFormulasRequest(width=64, height=48, schedule={"frames": 7}),
        "StreamMaps": pb.StreamMapsRequest(state={"radius": 5}, schedule={"frames": 3},
                                           compress=True),
        "Rotate": rotation(noise(700, 600, 3), "30"),
        "ListHinges": pb.ListHingesRequest(radius=4),
        "Locate": ParseDict({"angle": {"text": "30"}, "radius": 9}, pb.LocateRequest()),
        "Align": pb.AlignRequest(fixed=image(pixels), turned=image(np.rot90(pixels))),
        "GetInfo": pb.GetInfoRequest()}
    assert set(requests) == set(pb.DESCRIPTOR.services_by_name["RotationService"].methods_by_name)
    with WebServer("--token-file", "tokens") as server:
        for (method, request), outcome in zip(requests.items(), connect(server, *requests.items()),
                                              strict=True):
            assert outcome["code"] == 0, outcome
            expected = server.call(method, request, metadata=list(TOKEN.items()))
            actual = [ParseDict(m, type(expected[0])()) for m in outcome["messages"]]
            if method == "GetInfo":
                assert actual[0].limits == expected[0].limits
            elif method == "Align":  # Its progress depends on the clock.
                assert actual[-1].result.peaks[0] == expected[-1].result.peaks[0]
            else:
                assert actual == expected


def test_connect_sees_errors_and_cancels():
    with WebServer("--token-file", "tokens") as server:
        wrong, stranger, cancelled = connect(
            server, ("Rotate", rotation(noise(3, 3), "½ turn")),
            ("GetInfo", pb.GetInfoRequest(), {"options": {}}),
            ("StreamFrames", endless_sweep(), {"cancel": True}))
        server.wait_for_log("method=StreamFrames code=CANCELLED")
    assert CODES[wrong["code"]] == Code.INVALID_ARGUMENT and " turn" in wrong["error"]
    assert wrong["details"] == ["google.rpc.ErrorInfo", "google.rpc.BadRequest"]
    assert CODES[stranger["code"]] == Code.UNAUTHENTICATED
    assert CODES[cancelled["code"]] == Code.CANCELLED and cancelled["messages"]


@pytest.fixture
def other_site():
    """The origin of an empty page."""
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0),
                                         http.server.SimpleHTTPRequestHandler) as site:
        threading.Thread(target=site.serve_forever).start()
        yield f"http://127.0.0.1:{site.server_port}"
        site.shutdown()


STREAM = """
const [library, format, url, request, metadata, done] = arguments;
const grpc = {};
new Function("exports", library)(grpc);
const method = new grpc.MethodDescriptor(url, grpc.MethodType.SERVER_STREAMING, Array, Array,
                                         (bytes) => Uint8Array.from(bytes), (bytes) => [...bytes]);
const messages = [];
new grpc.GrpcWebClientBase({ format }).serverStreaming(url, request, metadata, method)
  .on("data", (message) => messages.push(message))
  .on("error", ({ code }) => done([code, messages]))
  .on("status", ({ code }) => done([code, messages]));
"""


@pytest.mark.parametrize("encoding", ["text", "binary"])
def test_grpc_web_calls_from_a_listed_site_alone(browser, other_site, encoding):
    library = (HERE / "node_modules/grpc-web/index.js").read_text()
    request = sweep(noise(20, 17), 6)

    def stream(server, metadata):
        code, messages = browser.execute_async_script(
            STREAM, library, encoding, f"{server.url}{SERVICE}/StreamFrames",
            list(request.SerializeToString()), metadata)
        return CODES[code], [pb.StreamFramesResponse.FromString(bytes(m)) for m in messages]

    browser.get(other_site)
    with WebServer("--token-file", "tokens", "--http-origins", other_site) as server:
        expected = server.call("StreamFrames", request, metadata=list(TOKEN.items()))
        assert stream(server, TOKEN) == (Code.OK, expected)
        assert stream(server, {}) == (Code.UNAUTHENTICATED, [])
    with WebServer() as server:
        assert stream(server, {}) == (Code.UNKNOWN, [])
    assert "StreamFrames" not in server.log()
