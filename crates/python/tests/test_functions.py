import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import toeplitz
from scipy.special import erfcx

import qvolt


@pytest.mark.parametrize("power", [1, 2])
def test_derivatives_of_a_line(power):
    t = np.linspace(0, 1, 1001) ** power
    half = t**0.5 / math.gamma(1.5)
    assert_allclose(qvolt.derivative(1 + t, 0.5, t + 3), half, atol=1e-9)
    integral = qvolt.derivative(t, 0.5, t, kind="integral")
    assert_allclose(integral, t**1.5 / math.gamma(2.5), atol=1e-12)


@pytest.mark.filterwarnings("ignore:.*infinite at the first sample")
@pytest.mark.parametrize("kind", ["rl", "riemann-liouville", "gl", "grunwald-letnikov"])
def test_the_kinds_that_see_a_constant(kind):
    t = np.linspace(0.1, 1.1, 2001)
    end = qvolt.derivative(np.ones(2001, int), 0.5, t, kind=kind)[-1]
    assert end == pytest.approx(1 / math.sqrt(math.pi), 1e-3)


def test_derivatives_along_an_axis():
    lines = np.arange(10)[::2, None] * [1, 2, 3]
    expected = np.sqrt(np.arange(0, 10, 2))[:, None] * [1, 2, 3] / math.gamma(1.5)
    assert_allclose(qvolt.derivative(lines, 0.5, dt=2, axis=0), expected, atol=1e-12)


def test_a_derivative_refuses_and_warns():
    t = np.linspace(0, 1, 1001)
    with pytest.warns(qvolt.SolverWarning, match="noise"):
        qvolt.derivative(t, 0.5, t, noise=1e-4)
    with pytest.raises(qvolt.SolverError, match="no digit"):
        qvolt.derivative(t, 0.5, t, noise=1)
    with pytest.raises(TypeError, match="either"):
        qvolt.derivative(t, 0.5)
    for y, times in [(t, t[::-1]), (t, t[1:]), (np.ma.masked_less(t, 0.5), t)]:
        with pytest.raises(ValueError):
            qvolt.derivative(y, 0.5, times)


def test_mittag_leffler():
    x = np.linspace(-2, 30, 600).reshape(20, 30).T
    assert_allclose(qvolt.mittag_leffler(-x, 0.5), erfcx(x), rtol=1e-12, strict=True)
    z = np.array([3j, -4 + 5j])
    assert_allclose(qvolt.mittag_leffler(z, 1, 2), np.expm1(z) / z, rtol=1e-12)
    assert isinstance(qvolt.mittag_leffler(1, 1), float)
    with pytest.raises(OverflowError):
        qvolt.mittag_leffler(np.arange(1000), 0.5)
    with pytest.raises(ValueError, match="alpha"):
        qvolt.mittag_leffler(1, 0)


@pytest.mark.parametrize("turn", [1, np.exp(1j)])
def test_toeplitz_matrices(turn):
    k = np.arange(300)
    column, rhs = turn**k / (k + 1) ** 2, k % 7
    matrix = np.tril(toeplitz(column))
    for method in ("fft", "fft-bini"):
        inverse = qvolt.toeplitz_inverse(column, method)
        assert_allclose(matrix @ inverse, k == 0, atol=1e-9)
    assert_allclose(matrix @ qvolt.toeplitz_solve(column, rhs), rhs, atol=1e-12)


@pytest.mark.parametrize("column", [[], [0, 1], [1, math.nan], [[1]]])
def test_bad_columns(column):
    with pytest.raises(ValueError):
        qvolt.toeplitz_inverse(column)
