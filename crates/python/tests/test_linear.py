import math
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import expm
from scipy.special import erfcx

import qvolt

T = np.array([0.5, 2.0, 10.0])


@pytest.fixture(scope="module")
def relaxation():
    return qvolt.solve_linear(0.5, -1, 1, 10, 2**40)


def test_a_solution_stays_compressed_and_reports(relaxation):
    assert_allclose(relaxation(T), erfcx(np.sqrt(T)), atol=1e-11, rtol=0)
    assert relaxation.stored_values < 20_000
    assert (relaxation.method, relaxation.tol) == ("qtt-symbol", 1e-10)
    assert (relaxation.alpha, relaxation.mass, relaxation.t_end) == (0.5, -1, 10)
    assert relaxation.error_estimate < 1e-10 and relaxation.warnings == []
    assert len(relaxation) == relaxation.steps + 1 == 2**40 + 1
    assert relaxation.to_qtt()[[0, 99, 2**40]] == pytest.approx(
        relaxation[[0, 99, -1]], abs=1e-14
    )
    with pytest.raises(MemoryError):
        np.asarray(relaxation)


def test_times_keep_their_shape(relaxation):
    assert isinstance(relaxation(2), float)
    grid = np.linspace(0, 10, 600).reshape(20, 30).T[::2]
    assert_allclose(relaxation(grid), erfcx(np.sqrt(grid)), atol=1e-11, rtol=0)
    assert relaxation([]).shape == (0,)
    for outside in (-1, 10.1, math.nan):
        with pytest.raises(ValueError, match="from 0 to t_end"):
            relaxation(outside)


KEYS = [0, -1, 7, np.int32(9), slice(None), slice(0, 1), slice(3, 90), slice(5, 5)]
KEYS += [slice(None, None, -7), slice(-4, None), slice(1, 999, 10**30), [[3, -2]], []]


@pytest.mark.parametrize("method", ["fft", "qtt"])
def test_indices_are_numpys(method):
    sol = qvolt.solve_linear(0.5, 0, 2, 1, 100, "t", method)
    t = np.linspace(0, 1, 101)
    y = 2 + t**1.5 / math.gamma(2.5)
    for key in KEYS:
        assert np.shape(sol[key]) == np.shape(y[key])
        assert_allclose(sol[key], y[key], atol=1e-10)
        assert_allclose(sol.time(key), t[key], atol=1e-15)
    for key in (101, -102, 2**70, 0.5, [True], (1, 2)):
        with pytest.raises(IndexError):
            sol[key]


def test_indices_beyond_doubles_are_exact():
    sol = qvolt.solve_linear(0.5, -1, 1, 10, 2**62)
    assert_allclose(sol[:: 2**61], erfcx(np.sqrt([0, 5, 10])), atol=1e-11)
    assert sol[-3:].shape == (3,)


@pytest.mark.parametrize("method", ["fft", "fft-bini", "qtt", "qtt-bini", "qtt-symbol"])
def test_every_method_agrees_with_the_closed_form(method):
    sol = qvolt.solve_linear(0.5, -1, 1, 10, 2**12, None, method, 1e-8)
    assert sol.method == method
    assert sol(10) == pytest.approx(erfcx(math.sqrt(10)), abs=1e-6)


@pytest.mark.parametrize("method", ["fft", "qtt"])
def test_the_forms_of_a_forcing_agree(method):
    samples = np.sin(3 * np.linspace(0, 2, 1001))
    forms = ["sin(w*t)", lambda t: np.sin(3 * t), lambda t: math.sin(3 * t)]
    forms += [list(samples), np.repeat(samples, 2)[::2], samples.astype(">f8")]
    forms += [qvolt.Qtt.from_array(samples)]
    ends = [
        qvolt.solve_linear(1, -1, 0, 2, 1e3, form, method, params={"w": 3})[-1]
        for form in forms
    ]
    exact = (math.sin(6) - 3 * math.cos(6) + 3 * math.exp(-2)) / 10
    assert ends[0] == pytest.approx(exact, abs=1e-5)
    assert_allclose(ends, ends[0], atol=1e-10, rtol=0)


def test_integers_and_constants_are_forcings():
    for form in (2, "2", lambda t: 2, np.full(11, 2)):
        sol = qvolt.solve_linear(0.5, 0, 0, 1, 10, form)
        assert sol[-1] == pytest.approx(2 / math.gamma(1.5))


@pytest.mark.parametrize("steps", [2**16, 2**30])
def test_a_callable_gets_batches(steps):
    sizes = []

    def forcing(t):
        sizes.append(t.size)
        return t**0.75

    qvolt.solve_linear(0.8, -1, 1, 10, steps, forcing, "qtt" if steps > 1e6 else "fft")
    assert sum(sizes) > 40 * len(sizes)


def test_breakpoints_reveal_a_narrow_pulse():
    start, width = 0.123456, 1e-6
    sol = qvolt.solve_linear(
        1,
        0,
        0,
        1,
        2**40,
        lambda t: (t > start) & (t < start + width),
        breakpoints=[start, start + width],
    )
    assert sol(1) == pytest.approx(width, rel=1e-4)


def test_orders_above_one():
    sol = qvolt.solve_linear(1.5, -1, 1, 10, 2**28, dy0=2)
    z = -(T**1.5)
    exact = qvolt.mittag_leffler(z, 1.5) + 2 * T * qvolt.mittag_leffler(z, 1.5, 2)
    assert_allclose(sol(T), exact, atol=1e-9)
    with pytest.warns(qvolt.SolverWarning, match="order 1") as caught:
        assert len(qvolt.solve_linear(1.5, -1, 1, 1, 100).warnings) == 1
    assert caught[0].filename == __file__


def test_tempering():
    sol = qvolt.solve_linear(0.5, -1, 1, 10, 2**28, tempering=0.3)
    assert_allclose(sol(T), np.exp(-0.3 * T) * erfcx(np.sqrt(T)), atol=1e-9)


def test_complex_mass_and_forcing():
    mass = -1 + 2j
    sol = qvolt.solve_linear(0.7, mass, 1j, 10, 2**28)
    assert_allclose(sol(T), 1j * qvolt.mittag_leffler(mass * T**0.7, 0.7), atol=1e-9)
    assert sol.to_qtt()[5] == pytest.approx(sol[5])
    driven = qvolt.solve_linear(1, 0, 0, 1, 2**12, lambda t: np.exp(1j * t))
    assert driven(1) == pytest.approx((np.exp(1j) - 1) / 1j, abs=1e-8)


def test_systems():
    matrix = np.array([[-1, 2j], [0.5, -3]])
    sol = qvolt.solve_linear(1, matrix, [1, 2], 2, 2**14)
    assert_allclose(sol(2), expm(2 * matrix) @ [1, 2], atol=1e-7)
    assert sol([0, 1, 2]).shape == sol[:3].shape == (2, 3)
    assert qvolt.solve_linear(0.5, [[-1]], [1], 1, 100)(1).shape == (1,)

    for forcing in (["t", 1], lambda t: [t, 1], lambda t: np.array([float(t), 1])):
        sol = qvolt.solve_linear([1, 0.5], np.zeros((2, 2)), [0, 0], 1, 50, forcing)
        assert_allclose(sol(1), [0.5, 1 / math.gamma(1.5)])


def test_multi_term_equations():
    plate = {"coefficients": [1, 1], "dy0": 1}
    sol = qvolt.solve_linear([2, 1.5], -1, 1, 10, 2**28, "1 + t", **plate)
    assert_allclose(sol(T), 1 + T, atol=1e-8)
    cubic = qvolt.solve_linear(
        3, 0, 1, 1, 64, coefficients=2, initial_derivatives=[2, 6]
    )
    assert cubic(1) == pytest.approx(6)


def test_sums():
    sol = qvolt.solve_linear(1, -1, 1, 40, 2**36)
    assert sol.integral() == pytest.approx(1, abs=1e-8)
    assert sol.laplace(1) == pytest.approx(0.5, abs=1e-8)
    assert sol.laplace(1j) == pytest.approx(1 / (1 + 1j), abs=1e-8)


@pytest.mark.parametrize(
    ("mass", "y0", "steps"),
    [(-1, 1, 2**30), (-1, 1, 500), (-1 + 1j, 1, 500), ([[-1]], [1], 500)],
)
def test_files_and_pickles_keep_every_bit(tmp_path, mass, y0, steps):
    problem = pickle.loads(
        pickle.dumps(qvolt.LinearProblem(0.6, mass, y0, 10, steps, 2))
    )
    sol = problem.solve()
    sol.save(tmp_path / "y.npz")
    pickled = pickle.dumps(sol)
    assert len(pickled) < 200_000
    for copy in (qvolt.load(str(tmp_path / "y.npz")), pickle.loads(pickled)):
        assert_array_equal(copy(T), sol(T), strict=True)
        assert (copy.method, copy.error_estimate) == (sol.method, sol.error_estimate)


def test_bad_files(tmp_path, relaxation):
    with pytest.raises(FileNotFoundError):
        qvolt.load(tmp_path / "missing.npz")
    with pytest.raises(OSError):
        relaxation.save(tmp_path / "missing" / "y.npz")
    np.savez(tmp_path / "other.npz", x=1)
    with pytest.raises(ValueError):
        qvolt.load(tmp_path / "other.npz")


@pytest.mark.parametrize(
    ("change", "error", "words"),
    [
        ({"alpha": 2.5}, ValueError, "alpha"),
        ({"alpha": math.nan}, ValueError, "alpha"),
        ({"alpha": [0.5, 0.6]}, ValueError, "alpha has 2"),
        ({"alpha": "0.5"}, TypeError, "alpha"),
        ({"mass": [1, 2]}, ValueError, "square"),
        ({"y0": [1, 2]}, ValueError, "y0 has 2"),
        ({"y0": None}, TypeError, "y0"),
        ({"dy0": 1}, ValueError, "no initial derivative"),
        ({"steps": 0}, ValueError, "steps"),
        ({"steps": -1}, ValueError, "negative"),
        ({"steps": 2.5}, ValueError, "whole"),
        ({"steps": 2**70}, ValueError, "too large"),
        ({"steps": 2**50, "method": "fft"}, MemoryError, "GiB"),
        ({"method": "euler"}, ValueError, "qtt-symbol"),
        ({"forcing": "sin(2t)"}, ValueError, "operator is missing"),
        ({"forcing": "1/t"}, ValueError, "finite"),
        ({"forcing": qvolt.Qtt.constant(7, 1), "steps": 128}, ValueError, "129"),
        ({"forcing": [1, 2]}, ValueError, "samples"),
        ({"forcing": lambda t: [t, t]}, ValueError, "shape"),
        ({"forcing": lambda t: None}, TypeError, "numbers"),
        (
            {"forcing": lambda t: np.emath.sqrt(abs(t - 0.5) - 0.03)},
            TypeError,
            "complex",
        ),
        ({"coefficients": [1], "tempering": 1}, ValueError, "coefficients"),
        ({"mass": 30, "t_end": 10, "steps": 2**20}, OverflowError, "overflows"),
        ({"tol": 1e-17}, qvolt.SolverError, "tolerance"),
    ],
)
def test_errors_are_ordinary(change, error, words):
    arguments = {"alpha": 0.5, "mass": -1, "y0": 1, "t_end": 1, "steps": 100} | change
    with pytest.raises(error, match=words):
        qvolt.solve_linear(**arguments)


def test_a_file_keeps_the_warnings(tmp_path):
    with pytest.warns(qvolt.SolverWarning, match="no initial derivative"):
        sol = qvolt.solve_linear(1.5, -1, 1, 1, 100)
    sol.save(tmp_path / "y.npz")
    assert qvolt.load(tmp_path / "y.npz").warnings == sol.warnings != []


def test_a_compressed_solution_serves_as_a_forcing():
    sol = qvolt.solve_linear(0.5, -1, 1, 1, 1000, method="qtt")
    integral = qvolt.solve_linear(0.5, 0, 0, 1, 1000, sol.to_qtt())
    assert integral(1) == pytest.approx(1 - sol(1), abs=1e-9)


def test_a_formula_shows_its_narrow_pulse():
    pulse = "1 + 2^20*exp(-pi*((t - 0.3)*2^20)^2)"
    assert qvolt.solve_linear(1, 0, 0, 1, 2**30, pulse)(1) == pytest.approx(2)
    assert qvolt.solve_ivp(pulse, (0, 1), [0], 1).y[0, -1] == pytest.approx(2)


def test_a_mapping_is_no_list_of_forcings():
    with pytest.raises(ValueError, match="list of 2"):
        qvolt.solve_linear(0.5, -np.eye(2), [0, 0], 1, 10, {0: 5, 1: 7})
