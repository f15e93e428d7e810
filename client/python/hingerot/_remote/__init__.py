"""The calls, made over gRPC. grpcio and protobuf are imported only once a Client needs them."""
