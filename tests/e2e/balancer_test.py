"""Two replicas behind a real HAProxy, which runs the configuration that Compose ships."""

import hashlib
import json
import shutil
import socket
import subprocess
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

from programs import BIN, PATIENCE, SOURCE, Hingerot, Server, noise, run, wait_until

# The picture's shape, the pace and the number of frames. Each stream is far longer on the wire
# than the buffers along its way, so a reader that pauses holds its replica in mid-stream.
SWEEPS = {
    "evenly_spaced": ((600, 600, 3), "--frames 60", 60),
    "every_hinge": ((7, 7), "--every-hinge --to 3600000 --limit 1500000", 1_500_000),
}


@pytest.fixture(scope="session")
def haproxy():
    """The installed HAProxy, or else Debian's, unpacked: installing it would start a daemon."""
    folder = BIN.parent / "haproxy"
    if found := shutil.which("haproxy"):
        return found
    if not (folder / "usr/sbin/haproxy").exists():
        folder.mkdir(exist_ok=True)
        run("apt-get", "download", "haproxy", cwd=folder)
        run("dpkg-deb", "--extract", max(folder.glob("haproxy_*.deb")), folder)
    return folder / "usr/sbin/haproxy"


@contextmanager
def balance(haproxy, replicas):
    """Yields the balancer's address."""
    with socket.create_server(("127.0.0.1", 0)) as listener, open("haproxy.log", "w") as log:
        config = (SOURCE / "docker/haproxy.cfg").read_text()
        for old, new in {"bind :50051": f"bind fd@{listener.fileno()}",
                         "replica1:50051": replicas[0].address,
                         "replica2:50051": replicas[1].address}.items():
            assert config.count(old) == 1
            config = config.replace(old, new)
        Path("haproxy.cfg").write_text(config)
        with subprocess.Popen([haproxy, "-db", "-f", "haproxy.cfg"], stderr=log,
                              pass_fds=[listener.fileno()]) as process:
            try:
                yield f"127.0.0.1:{listener.getsockname()[1]}"
            finally:
                process.kill()


@pytest.fixture
def replicas(request):
    flags = "--log-format", "json", "--grace-seconds", str(getattr(request, "param", 0))
    with Server(*flags) as first, Server(*flags) as second:
        yield first, second


@pytest.fixture
def balanced(haproxy, replicas):
    with balance(haproxy, replicas) as address:
        yield Hingerot(address)


def streams(replica):
    """The log lines of a replica's ended streams."""
    lines = Path(replica.log.name).read_text().split("\n")[:-1]
    return [call for call in map(json.loads, lines) if call.get("method") == "StreamFrames"]


def serving_first(replicas):
    busy = [json.loads(Hingerot(r.address)("info"))["open_streams"] for r in replicas]
    assert sorted(busy) == [0, 1]
    return replicas if busy[0] else replicas[::-1]


def sweep(hingerot, name, meanwhile=lambda: None):
    """Digests of a sweep's pixels and angles. `meanwhile` runs once some frames have come."""
    shape, pace, _ = SWEEPS[name]
    np.save("in.npy", noise(*shape))
    with hingerot.start(f"sweep in.npy -o - --angles angles.txt {pace}") as process:
        try:
            pixels = hashlib.sha256(process.stdout.read(5 << 20))
            meanwhile()
            hashlib.file_digest(process.stdout, lambda: pixels)
            assert process.wait() == 0, process.stderr.read()
        finally:
            process.kill()
    return pixels.hexdigest(), hashlib.sha256(Path("angles.txt").read_bytes()).hexdigest()


@pytest.mark.parametrize("name", SWEEPS)
@pytest.mark.parametrize("stop, status", [("kill", -9), ("terminate", 0)])
def test_the_other_replica_finishes_a_stream(balanced, replicas, name, stop, status):
    def stop_the_one_serving():
        nonlocal survivor
        victim, survivor = serving_first(replicas)
        getattr(victim.process, stop)()
        assert victim.process.wait(PATIENCE) == status

    survivor = None
    assert sweep(balanced, name, stop_the_one_serving) == sweep(Hingerot(), name)
    [resumed] = wait_until(lambda: streams(survivor))
    assert resumed["code"] == "OK" and 0 < resumed["frames"] < SWEEPS[name][2]


@pytest.mark.parametrize("replicas", [PATIENCE], indirect=True)
def test_a_draining_replica_finishes_its_stream_and_gets_no_new_call(balanced, replicas):
    def drain_the_one_serving():
        nonlocal draining
        draining, _ = serving_first(replicas)
        draining.process.terminate()
        # The check that follows gRPC health has failed, and not merely one of a closed port.
        wait_until(lambda: "not serving" in Path("haproxy.log").read_text())
        for _ in range(4):
            balanced("hinges --radius 2 --count --retries 0")

    draining = None
    name = "evenly_spaced"
    assert sweep(balanced, name, drain_the_one_serving) == sweep(Hingerot(), name)
    assert draining.process.wait(PATIENCE) == 0
    assert [(call["code"], call["frames"]) for call in streams(draining)] == [("OK", 60)]


def test_a_stream_fails_plainly_once_no_replica_is_left(balanced, replicas):
    np.save("in.npy", noise(600, 600, 3))
    with balanced.start("sweep in.npy -o - --frames 60 --retries 2") as process:
        process.stdout.read(5 << 20)
        for replica in replicas:
            replica.process.kill()
        _, err = process.communicate(timeout=PATIENCE)
    assert process.returncode == 1 and b"after 2 retries" in err


def test_evenly_spaced_ranges_join_into_the_whole(balanced, replicas):
    np.save("in.npy", noise(20, 30))
    parts = [balanced(f"sweep in.npy -o - --from {start} --to {start + 180} --frames 7")
             for start in (0, 180)]
    assert b"".join(parts) == Hingerot()("sweep in.npy -o - --frames 14")
    assert [len(wait_until(lambda: streams(replica))) for replica in replicas] == [1, 1]


@pytest.mark.parametrize("cut", [30, 100], ids=["on_a_hinge", "between_hinges"])
def test_every_hinge_ranges_join_without_their_first_frames(balanced, cut):
    def frames(hingerot, start, end):
        hingerot(f"sweep in.npy -o out.npy --every-hinge --from {start} --to {end}")
        return np.load("out.npy")

    np.save("in.npy", noise(7, 9))
    joined = np.concatenate([frames(balanced, 0, cut), frames(balanced, cut, 360)[1:]])
    assert np.array_equal(joined, frames(Hingerot(), 0, 360))
