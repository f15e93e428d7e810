"""Includes between the server's folders run one way."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2] / "server"
# Each may include those before it. "" is server.h, which joins the ports.
LAYERS = ["capacity", "rpc", "transport", "grpc", "web", "", "program"]


def layer(path):
    return LAYERS.index(path.parts[0] if len(path.parts) > 1 else "")


def test_no_folder_includes_one_above_it():
    includes = [(path.relative_to(ROOT), Path(included))
                for path in [*ROOT.rglob("*.h"), *ROOT.rglob("*.cc")]
                for included in re.findall(r'#include "server/(.*)"', path.read_text())]
    assert len(includes) > 50
    assert [pair for pair in includes if layer(pair[0]) < layer(pair[1])] == []
