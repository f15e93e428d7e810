"""The service's messages, built at run time from a descriptor set.

Code that protoc generates suits only some versions of protobuf; a descriptor set suits them all.
scripts/update-python-messages writes it, and a test checks it against rotation.proto.
"""

import functools
import importlib
import pkgutil
from typing import Any


def require(module: str) -> Any:
    """Imports a module of the optional extra."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError("hingerot.Client needs grpcio and protobuf: "
                          "pip install 'hingerot[client]'") from error


@functools.cache
def _pool() -> Any:
    # A pool of our own cannot clash with stubs that the program generated for itself.
    pool = require("google.protobuf.descriptor_pool").DescriptorPool()
    descriptors = require("google.protobuf.descriptor_pb2").FileDescriptorSet
    for file in descriptors.FromString(pkgutil.get_data(__name__, "messages.binpb")).file:
        pool.AddSerializedFile(file.SerializeToString())
    return pool


@functools.cache
def message(name: str) -> Any:
    """The class of a message in hingerot.v1."""
    descriptor = _pool().FindMessageTypeByName(f"hingerot.v1.{name}")
    factory = require("google.protobuf.message_factory")
    if hasattr(factory, "GetMessageClass"):  # From protobuf 4.22 on.
        return factory.GetMessageClass(descriptor)
    return factory.MessageFactory(_pool()).GetPrototype(descriptor)
