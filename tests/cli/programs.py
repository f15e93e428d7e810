"""Runs the built programs as a user would."""

import os
import re
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

SOURCE = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("HINGEROT_BUILD_DIR", SOURCE / "build")).resolve() / "bin"
SHARED = Path(os.environ.get("HINGEROT_SHARED_DIR", SOURCE.parent / "shared")).resolve()
CASES = SOURCE / "tests/cases"
PATIENCE = 120  # Seconds: only a hang takes this long.


def environment(variables=None):
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(("HINGEROT_", "GRPC_"))}
    return inherited | (variables or {})


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)
    return value


def install_node_modules(folder):
    installed = folder / "node_modules/.package-lock.json"
    locked = folder / "package-lock.json"
    if not installed.exists() or installed.stat().st_mtime < locked.stat().st_mtime:
        run("npm", "ci", "--ignore-scripts", "--no-audit", "--no-fund", cwd=folder, patience=600)


def vectors(name):
    lines = (SOURCE / "tests/vectors" / name).read_text().splitlines()
    return [line.split() for line in lines if not line.startswith("#")]


def noise(*shape):
    return np.random.default_rng(sum(shape)).integers(1, 256, shape, np.uint8)


class Hingerot:
    """The CLI, working in its own process or, given an address, with a server."""

    def __init__(self, address=None):
        self.variables = {"HINGEROT_SERVER": address} if address else {}

    def start(self, line, *more, env=None, **streams):
        """`line` is split at spaces; `more` are further arguments, taken whole."""
        streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE,
                   "stderr": subprocess.PIPE} | streams
        return subprocess.Popen([BIN / "hingerot", *line.split(), *more],
                                env=environment(self.variables | (env or {})), **streams)

    def run(self, line, *more, stdin=b"", env=None):
        with self.start(line, *more, env=env) as process:
            try:
                out, err = process.communicate(stdin, timeout=PATIENCE)
            finally:
                process.kill()
        return process.returncode, out, err.decode()

    def __call__(self, line, *more, note=None, **options):
        """Expects success, in silence unless there is to be a note. Returns standard output."""
        status, out, err = self.run(line, *more, **options)
        assert status == 0, err
        assert note in err if note else err == ""
        return out

    def fails(self, status, cause, line, *more, **options):
        """Expects one line that names the cause, and no change in the current folder."""
        def snapshot():
            return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}

        before = snapshot()
        actual, out, err = self.run(line, *more, **options)
        assert (actual, out) == (status, b""), err
        assert re.fullmatch(r"hingerot: [^\x00-\x1f]+\n", err) and cause in err, err
        assert snapshot() == before

    def peak_bytes(self, line):
        """Expects success. Returns the most memory that the program held."""
        # Linux counts a parent's peak as its child's too, so a small parent has to start it.
        # AddressSanitizer would hold on to freed memory.
        variables = environment(self.variables | {"ASAN_OPTIONS": "quarantine_size_mb=0"})
        done = subprocess.run(["time", "--format=%M", BIN / "hingerot", *line.split()],
                              env=variables, stderr=subprocess.PIPE, timeout=PATIENCE)
        assert done.returncode == 0, done.stderr
        return int(done.stderr.split()[-1]) * 1024

    def turn(self, array, options):
        np.save("in.npy", array)
        self("rotate in.npy -o out.npy " + options)
        return np.load("out.npy")


class Server:
    """hingerot-server on a free loopback port."""

    def __init__(self, *flags, listen="127.0.0.1:0"):
        self.log = tempfile.NamedTemporaryFile()
        self.process = subprocess.Popen([BIN / "hingerot-server", "--listen", listen, *flags],
                                        stdout=self.log, stderr=self.log, env=environment())
        self.address = wait_until(self.announced)[1]

    def announced(self):
        text = Path(self.log.name).read_text()
        assert self.process.poll() is None, text
        return re.search(r"listening on (127\.0\.0\.1:\d+)", text)

    def stop(self):
        self.process.kill()
        self.process.wait()
        self.log.close()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()


def run(*command, env=None, patience=PATIENCE, **options):
    """Runs any other program, and expects success. Returns standard output."""
    done = subprocess.run(command, capture_output=True, text=True, env=env or environment(),
                          timeout=patience, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout
