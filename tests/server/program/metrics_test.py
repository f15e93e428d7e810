"""The Prometheus metrics."""

from harness import Server, endless_sweep, eventually, failure, noise, pb, sweep


def test_each_figure_matches_the_calls_made():
    with Server("--metrics-listen", "127.0.0.1:0", "--max-streams", 9) as server:
        request = sweep(noise(8, 8), 5)
        sent = sum(response.ByteSize() for response in server.call("StreamFrames", request))
        server.call("ListHinges", pb.ListHingesRequest(radius=9))
        failure(lambda: server.rotate(b""))
        stream = server.start("ListHinges", pb.ListHingesRequest(radius=500))
        next(stream)
        metrics = server.metrics()
    assert metrics['calls_total{code="OK",method="StreamFrames"}'] == 1
    assert metrics['calls_total{code="INVALID_ARGUMENT",method="Rotate"}'] == 1
    assert metrics['call_duration_seconds_count{method="StreamFrames"}'] == 1
    assert metrics['frames_total{method="StreamFrames"}'] == 5
    assert metrics['request_bytes_total{method="StreamFrames"}'] == request.ByteSize()
    assert metrics['response_bytes_total{method="StreamFrames"}'] == sent
    assert (metrics["open_streams"], metrics["open_streams_limit"]) == (1, 9)
    for name in ("cache_bytes", "cache_misses_total", "call_memory_bytes", "resident_memory_bytes"):
        assert metrics[name] > 0


def test_series_exist_from_the_start_and_move_while_a_call_runs():
    with Server("--metrics-listen", "127.0.0.1:0") as server:
        at_start = server.metrics()
        for method in pb.DESCRIPTOR.services_by_name["RotationService"].methods:
            label = f'method="{method.name}"'
            assert at_start[f"frames_total{{{label}}}"] == 0
            assert at_start[f'calls_total{{code="INTERNAL",{label}}}'] == 0
        stream = server.start("StreamFrames", endless_sweep())
        received = sum(next(stream).ByteSize() for _ in range(11))
        eventually(lambda: server.metrics()['frames_total{method="StreamFrames"}'] >= 10)
        running = server.metrics()
        assert running['response_bytes_total{method="StreamFrames"}'] >= received
        assert running['request_bytes_total{method="StreamFrames"}'] == endless_sweep().ByteSize()
        assert running['call_duration_seconds_count{method="StreamFrames"}'] == 0
        failure(lambda: server.rotate(b""))
        assert server.metrics().keys() == at_start.keys()
