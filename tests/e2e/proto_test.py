"""scripts/check-proto passes the contract, and refuses changes that it should."""

import shutil
import subprocess
from pathlib import Path

import pytest

from programs import SOURCE, run

CHECK = SOURCE / "scripts/check-proto"


def changed_copy(old, new):
    shutil.copytree(SOURCE / "proto", "proto", ignore=shutil.ignore_patterns("node_modules"))
    contract = Path("proto/hingerot/v1/rotation.proto")
    assert contract.read_text().count(old) == 1
    contract.write_text(contract.read_text().replace(old, new))
    return "proto"


def test_the_contract_passes():
    run(CHECK, patience=600)


def test_a_new_field_passes():
    run(CHECK, changed_copy("bytes values = 2;", "bytes values = 2;\n// New.\nbytes more = 99;"))


@pytest.mark.parametrize("new, complaint", [
    ("bytes values = 99;", "was deleted"),
    ("uint32 values = 2;", "changed type"),
    ("bytes values = 2;\nbytes more = 99;", "non-empty comment"),
])
def test_a_bad_change_fails(new, complaint):
    done = subprocess.run([CHECK, changed_copy("bytes values = 2;", new)], capture_output=True)
    assert done.returncode != 0 and complaint in done.stdout.decode()
