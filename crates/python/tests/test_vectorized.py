"""The trial that finds out how a function is to be called."""

import math

import numpy as np
import pytest

import qvolt


def end(forcing, steps=1000, **options):
    return qvolt.solve_linear(0.5, -1, 0, 2, steps, forcing, **options)(2)


@pytest.mark.parametrize(
    "scalar",
    [
        lambda t: np.exp(-t) * np.sum([np.sin(k * t) / k for k in (1, 3, 5)]),
        lambda t: t + np.max([np.sin(3 * t), np.cos(t)]),
        lambda t: t * np.linalg.norm([t, 1 - t]),
        lambda t: t + np.sum(np.array([1, 2, 3]) * t),
        lambda t: t + t.is_integer(),
        lambda t: 0 * t if np.any(t > 1.9) else np.sin(t),
        np.vectorize(lambda t: 0 if 0.2 < t < 0.4 else t),
        lambda t: 2.0 * np.vectorize(lambda t: 0 if t > 1.9 else t)(t),
    ],
)
def test_a_function_of_one_point_gets_one_point(scalar):
    samples = [scalar(j * 2 / 1000) for j in range(1001)]
    assert end(scalar) == pytest.approx(end(samples), rel=1e-12)


@pytest.mark.parametrize(
    "function", [np.sin, lambda t: np.sin(t.copy()), lambda t: np.sin(t[:])]
)
def test_a_function_of_arrays_gets_few_calls(function):
    calls = []
    found = end(lambda t: calls.append(t) or function(t))
    assert found == pytest.approx(end("sin(t)"), rel=1e-12) and len(calls) < 20


def test_a_function_of_the_whole_array_is_refused():
    with pytest.raises(ValueError, match="depends on the other points"):
        end(lambda t: t.cumsum())


def test_single_precision_draws_a_warning():
    with pytest.warns(qvolt.SolverWarning, match="single precision"):
        end(lambda t: np.sin(t).astype(np.float32))


def test_indices_do_not_overflow():
    total = qvolt.Qtt.cross(lambda k: 1 / (1 + k**2), 2**40, graded=True).sum()
    assert total == pytest.approx((1 + math.pi / math.tanh(math.pi)) / 2, rel=1e-10)
    cubes = qvolt.Qtt.cross(lambda k: k**3, 2_200_000)
    assert cubes[2_199_999] == pytest.approx(2_199_999**3)
    with pytest.warns(qvolt.SolverWarning, match="overflows"):
        qvolt.Qtt.cross(lambda k: np.square(k) / 1e19, 2**32)
    assert qvolt.Qtt.cross(lambda k: k & 1, 2**63)[[-2, -1]] == pytest.approx([0, 1])
    assert qvolt.Qtt.cross(lambda k: k % 2, 2**60)[[-2, -1]] == pytest.approx([0, 1])


def test_exact_integers_are_not_rounded():
    with pytest.warns(qvolt.SolverWarning, match="integer and as float"):
        parity = qvolt.Qtt.cross(lambda k: (k * k + 1) % 2, 2**30)
    assert parity[[-2, -1]] == pytest.approx([1, 0], abs=1e-9)


def test_rounding_is_no_dependence_on_other_points():
    k = np.arange(1, 60.0)

    def peak(t):
        return 0.5 + np.cos(np.outer(t - 1, k) * np.pi / 2) @ np.exp(-((k / 8) ** 2))

    assert end(peak) == pytest.approx(end(peak(np.linspace(0, 2, 1001))))
