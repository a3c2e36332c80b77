import math
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import erfcx

import qvolt

EXACT = math.exp(-1) * erfcx(math.sqrt(math.pi))


@pytest.mark.parametrize(("method", "steps"), [("fft", 2**15), ("qtt", 2**20)])
def test_a_callable_kernel_gets_batches_and_agrees_with_its_formula(method, steps):
    sizes = []

    def kernel(t):
        sizes.append(t.size)
        return -np.exp(-t) / np.sqrt(t)

    sol = qvolt.solve_volterra(kernel, lambda t: np.exp(-t), 1, steps, method)
    assert sol(1) == pytest.approx(EXACT, abs=1e-7)
    assert sum(sizes) > 30 * len(sizes)
    problem = qvolt.VolterraProblem("-exp(-t)/sqrt(t)", "exp(-t)", 1, steps)
    same = pickle.loads(pickle.dumps(problem)).solve(method)
    assert_allclose(sol[::1001], same[::1001], atol=2e-10, rtol=0)


def test_a_kernel_that_needs_finer_rules_still_gets_batches():
    calls = []
    sol = qvolt.solve_volterra(
        lambda t: calls.append(t) or np.cos(900 * t), 1, 10, 9000
    )
    assert len(calls) < 900
    assert_allclose(sol, qvolt.solve_volterra("cos(900*t)", 1, 10, 9000), atol=1e-12)


def test_a_scalar_kernel_with_a_jump():
    sol = qvolt.solve_volterra(lambda t: 1 if t < 0.7 else 0, 1, 1, 2000)
    assert sol(1) == pytest.approx(math.e - 0.3 * math.exp(0.3), 1e-6)


def test_samples_hold_the_whole_kernel():
    with np.errstate(divide="ignore"):
        kernel = np.linspace(0, 1, 101) ** -0.5
    abel = {"t_end": 1, "steps": 100, "first_kind": True}
    assert_allclose(qvolt.solve_volterra(kernel, "6*sqrt(t)", exponent=0.5, **abel), 3)
    with pytest.warns(qvolt.SolverWarning) as caught:
        qvolt.solve_volterra(kernel, "t", exponent=0.1, **abel)
    assert "do not follow" in str(caught[0].message)
    with pytest.raises(ValueError, match="exponent"):
        qvolt.solve_volterra(kernel, "t", **abel)
    with pytest.raises(ValueError, match="whole kernel"):
        qvolt.solve_volterra("t^-0.5", "t", exponent=0.25, **abel)


def test_the_first_kind_says_when_it_loosens_the_tolerance():
    with pytest.warns(qvolt.SolverWarning, match="magnifies"):
        sol = qvolt.solve_volterra("t^-0.5", "t", 1, 2**24, first_kind=True)
    assert sol.tol > 1e-10
    assert sol(1) == pytest.approx(2 / math.pi, abs=1e-7)


def test_bad_kernels():
    with pytest.raises(ValueError, match="too singular"):
        qvolt.solve_volterra(lambda t: 1 / t, 1, 1, 100)
    with pytest.raises(TypeError, match="complex"):
        qvolt.solve_volterra(1j, 1, 1, 100)
