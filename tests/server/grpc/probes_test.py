"""gRPC's health and reflection services."""

import threading

import grpc
import pytest
from google.protobuf import descriptor_pb2, wrappers_pb2

from harness import PATIENCE, SERVICE, Client, Code, Server, eventually, failure, health_pb, pb

REFLECTION = "/grpc.reflection.%s.ServerReflection/ServerReflectionInfo"


def test_health(server):
    assert server.health() == server.health(SERVICE) == "SERVING"
    assert failure(lambda: server.health("other"))[0] == Code.NOT_FOUND


def last_field(data, number):
    """The value of the last length-delimited field of that number in a message."""
    def varint():
        nonlocal data
        end = next(i for i, byte in enumerate(data) if byte < 0x80) + 1
        value = sum((byte & 0x7F) << 7 * i for i, byte in enumerate(data[:end]))
        data = data[end:]
        return value

    found = None
    while data:
        tag, size = varint(), varint()
        found, data = data[:size] if tag >> 3 == number else found, data[size:]
    return found


@pytest.mark.parametrize("service", [pb.DESCRIPTOR.services_by_name["RotationService"],
                                     health_pb.DESCRIPTOR.services_by_name["Health"]])
@pytest.mark.parametrize("version", ["v1alpha", "v1"])
def test_reflection_lists_and_describes(server, service, version):
    if version == "v1" and tuple(map(int, grpc.__version__.split(".")[:2])) < (1, 57):
        pytest.skip("this gRPC has no reflection v1")

    def ask(field):
        text = wrappers_pb2.StringValue(value=service.full_name).SerializeToString()
        return bytes([field << 3 | 2]) + text[1:]

    reflect = server.channel.stream_stream(REFLECTION % version)
    listing, description = reflect(iter([ask(7), ask(4)]), timeout=PATIENCE)
    assert service.full_name.encode() in last_field(listing, 6)
    file = descriptor_pb2.FileDescriptorProto.FromString(last_field(last_field(description, 4), 1))
    expected = descriptor_pb2.FileDescriptorProto.FromString(service.file.serialized_pb)
    assert file.service == expected.service


def test_idle_streams_that_need_no_token_keep_no_call_out():
    over = threading.Event()

    def silence():
        over.wait(PATIENCE)
        yield from ()

    with Server() as server:
        idler = Client(server.address).channel
        streams = [idler.stream_stream(REFLECTION % "v1alpha")(silence()) for _ in range(300)]
        watches = [idler.unary_stream("/grpc.health.v1.Health/Watch")(b"") for _ in range(300)]
        try:
            assert all(next(watch) for watch in watches)
            eventually(lambda: sum(not stream.done() for stream in streams) <= 64)
            assert server.info().open_streams == 0 and server.health() == "SERVING"
            server.check_small_call()
        finally:
            over.set()
            idler.close()
