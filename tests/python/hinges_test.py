"""hinges and locate."""

import numpy as np
import pytest

import hingerot
from helpers import assert_refused
from programs import vectors


@pytest.mark.parametrize("radius, lattice", [(5, "pixel"), (4, "corner")])
def test_lists_the_hinges_of_the_vectors(api, radius, lattice):
    rows = vectors(f"hinges_{lattice}_{radius}.txt")
    hinges = api.hinges(radius, lattice=lattice)
    assert list(hinges) == [(int(p), int(q), int(k), lattice) for p, q, k, _ in rows]
    degrees = pytest.approx([float(row[3]) for row in rows], abs=1e-9)
    assert [hinge.degrees for hinge in hinges] == degrees
    assert np.concatenate([part for _, part in hinges.batches()]).tolist() == degrees


def test_counts_without_listing(api):
    assert len(api.hinges(512)) == 534_426_856
    assert len(api.hinges(40)) == sum(len(triples) for triples, _ in api.hinges(40).batches())
    assert len(api.hinges(512, limit=10**8)) == 10**8


def test_takes_a_range_and_a_limit(api):
    inside = [hinge for hinge in api.hinges(5) if 10 < hinge.degrees < 20]
    assert list(api.hinges(5, start=20, stop=10)) == inside[::-1]
    assert list(api.hinges(5, start=inside[0].after, limit=2)) == inside[1:3]
    assert len(list(api.hinges(65536, start=17, limit=3))) == 3


def test_locates_as_the_vectors_do(api):
    for radius, angle, *numbers in vectors("locate.txt"):
        found = api.locate(int(radius), angle)
        assert found.lower[:3] + found.upper[:3] == tuple(map(int, numbers[:6]))
        assert found.pythagorean == "pyth:" + ",".join(numbers[6:]) and not found.on_hinge


def test_thirty_degrees_is_a_hinge(api):
    found = api.locate(5, 30)
    assert found.on_hinge and found.lower == found.upper and found.lower.degrees == 30
    assert api.locate(5, found.lower.before).upper == found.lower
    assert api.locate(5, 45, lattice="corner") == hingerot.locate(5, 45, lattice="corner")


@pytest.mark.parametrize("kind, argument, value", [
    (ValueError, "radius", 0), (ValueError, "radius", 65537), (TypeError, "radius", 2.0),
    (ValueError, "lattice", "hex"), (ValueError, "start", "x"), (ValueError, "stop", 10**9),
    (ValueError, "limit", 0),
])
def test_names_a_wrong_argument(api, kind, argument, value):
    assert_refused(kind, argument, lambda: api.hinges(**{"radius": 5, argument: value}))
    assert_refused(ValueError, "angle", lambda: api.locate(5, "x"))
