"""StreamFormulas as a stock client sees it, through the code that docs/api.md shows."""

import json
import re
from pathlib import Path

import grpc
import numpy as np
import pytest
from google.protobuf import descriptor_pb2, message_factory
from google.protobuf.json_format import MessageToDict

from programs import SOURCE, Hingerot, Server, noise, run

MANUAL = (SOURCE / "docs/api.md").read_text()


def snippet(language):
    return re.search(rf"```{language}\n((?:def|function) draw.*?)```", MANUAL, re.S)[1]


@pytest.fixture
def formulas():
    run("protoc", "-I", SOURCE / "proto", "hingerot/v1/rotation.proto", "-ocontract")
    files = descriptor_pb2.FileDescriptorSet.FromString(Path("contract").read_bytes()).file
    types = message_factory.GetMessages(files)
    request = types["hingerot.v1.StreamFormulasRequest"]
    response = types["hingerot.v1.StreamFormulasResponse"]
    direct = [("grpc.enable_http_proxy", 0)]
    with Server() as server, grpc.insecure_channel(server.address, direct) as channel:
        call = channel.unary_stream("/hingerot.v1.RotationService/StreamFormulas",
                                    request.SerializeToString, response.FromString)
        yield lambda **fields: list(call(request(**fields), timeout=120))


@pytest.mark.parametrize("mode, angle", [("filled", "hinge:0,1,-1+"), ("shear", "30"),
                                         ("shear", "-100")])
def test_the_manuals_code_draws_the_commands_frame(formulas, mode, angle):
    image = noise(37, 48, 4)
    np.save("in.npy", image)
    Hingerot()(f"rotate in.npy -o out.npy --mode {mode} --angle {angle}")
    expected = np.load("out.npy")
    header, frame = formulas(width=48, height=37, options={"mode": "MODE_" + mode.upper()},
                             schedule={"from_angle": {"text": angle}})
    assert bool(frame.corrections.cells) == (mode == "filled")
    size = [header.picture.width, header.picture.height]

    names = {"np": np}
    exec(snippet("python"), names)
    assert np.array_equal(names["draw"](image, *size, frame), expected)

    message = {"formula": MessageToDict(frame.formula, True),
               "corrections": {"cells": list(frame.corrections.cells)}}
    arguments = [{"width": 48, "pixels": image.view("<u4").ravel().tolist()}, *size, message]
    call = f"console.log(draw(...{json.dumps(arguments)}).join())"
    Path("draw.js").write_text(snippet("js") + call)
    assert json.loads(f"[{run('node', 'draw.js')}]") == expected.view("<u4").ravel().tolist()


@pytest.mark.parametrize("width, height, most", [(1920, 1080, 200), (4096, 4096, 1000)])
def test_a_frame_takes_few_bytes(formulas, width, height, most):
    for schedule in {"frames": 360}, {"every_hinge": {}, "limit": 20000}:
        messages = formulas(width=width, height=height, schedule=schedule)
        frames = sum(message.frames.count for message in messages)
        assert frames >= 360
        assert sum(message.ByteSize() for message in messages) / frames < most
