"""A gRPC server that passes calls on to a real one, and may spoil them on the way."""

from concurrent.futures import ThreadPoolExecutor

import grpc

import hingerot
from hingerot._remote.messages import message


class Relay(grpc.GenericRpcHandler):
    """`on_request(method, request, context)` and `on_response(method, response, context)` may
    change their message in place, or abort the call. on_response may return other messages."""

    def __init__(self, address, on_request=lambda *_: None, on_response=lambda *_: None):
        self.requests = []
        self._on_request, self._on_response = on_request, on_response
        self._channel = grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)])
        self._server = grpc.server(ThreadPoolExecutor(4), [self])
        self.address = f"127.0.0.1:{self._server.add_insecure_port('127.0.0.1:0')}"
        self._server.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._server.stop(0).wait()
        self._channel.close()

    def client(self, **options):
        return hingerot.Client(self.address, connect_timeout=120, **options)

    def service(self, call):
        _, service, method = call.method.split("/")
        if service != "hingerot.v1.RotationService":
            return None

        def relay(data, context):
            self.requests.append(data)
            request = message(f"{method}Request").FromString(data)
            self._on_request(method, request, context)
            for answer in self._channel.unary_stream(call.method)(request.SerializeToString()):
                response = message(f"{method}Response").FromString(answer)
                instead = self._on_response(method, response, context)
                yield from [response.SerializeToString()] if instead is None else instead

        return grpc.unary_stream_rpc_method_handler(relay)
