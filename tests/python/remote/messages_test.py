"""The descriptor set."""

from pathlib import Path

import pytest

from programs import SOURCE, run

pytestmark = pytest.mark.programs


def test_matches_the_proto():
    from google.protobuf.descriptor_pb2 import FileDescriptorSet
    run(SOURCE / "scripts/update-python-messages", "fresh.binpb")
    committed = SOURCE / "client/python/hingerot/_remote/messages.binpb"
    assert (FileDescriptorSet.FromString(committed.read_bytes())
            == FileDescriptorSet.FromString(Path("fresh.binpb").read_bytes())
            ), "run scripts/update-python-messages"
