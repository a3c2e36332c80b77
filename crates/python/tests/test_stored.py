"""What earlier versions stored must keep opening."""

import cmath
import math
import pickle
import pickletools
from pathlib import Path

import pytest

import qvolt

DATA = Path(__file__).resolve().parents[3] / "data"
HALF_AT_ONE = math.e * math.erfc(1)


def test_pickles_of_version_one_open():
    kept = pickle.loads((DATA / "python-v1.pickle").read_bytes())
    assert kept["linear"](1) == pytest.approx(HALF_AT_ONE, abs=1e-4)
    assert kept["linear"].method == "qtt" and kept["linear"].steps == 256
    assert kept["qtt"][5] == pytest.approx(cmath.exp(5j))
    assert kept["adaptive"].sol(1) == pytest.approx([HALF_AT_ONE], abs=1e-7)
    assert kept["adaptive"].t_events[0] == pytest.approx([0.591484], abs=1e-6)
    assert kept["equal steps"].sol(0.51) == pytest.approx([cmath.exp(0.51j)], abs=1e-3)
    assert kept["linear problem"].solve()(1) == pytest.approx(HALF_AT_ONE)
    assert kept["volterra problem"].solve()(1) == pytest.approx(math.cos(1))
    assert kept["ode problem"].solve().t[-1] == pytest.approx(0.591484, abs=1e-6)
    assert kept["method"].name == "pece"


def test_pickles_name_no_private_module():
    kept = pickle.loads((DATA / "python-v1.pickle").read_bytes())
    stream = pickletools.genops(pickle.dumps([kept, qvolt.SolverError("")]))
    texts = {value for _, value, _ in stream if isinstance(value, str)}
    assert {text for text in texts if text.startswith("qvolt")} == {"qvolt"}


def test_a_pickle_from_the_future_is_refused():
    sol = qvolt.solve_ivp("-y", (0, 1), [1], 0.5, dense_output=True).sol
    with pytest.raises(ValueError, match="version 2"):
        sol.__setstate__((2, *sol.__getstate__()[1:]))


def test_a_complex_solution_of_version_one_opens():
    sol = qvolt.load(DATA / "solution-v1-complex.npz")
    assert sol(1) == pytest.approx(cmath.exp(1j), abs=1e-6)
