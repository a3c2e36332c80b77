import math
import pickle

import numpy as np
import pytest
import scipy.integrate
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import erfcx

import qvolt


def decay(t, y):
    return -y


def predators(t, y, a, b):
    return [a * y[0] - y[0] * y[1], y[0] * y[1] - b * y[1]]


def event(function, **attributes):
    vars(function).update(attributes)
    return function


@pytest.mark.parametrize("t_eval", [None, [1, 2.5, 4, 19]])
@pytest.mark.parametrize("terminal", [False, True, 2])
def test_order_one_is_scipys_solve_ivp(t_eval, terminal):
    events = [
        event(lambda t, y, a, b: y[0] - b, terminal=terminal, direction=-1),
        lambda t, y, a, b: y[1] - a,
        lambda t, y, a, b: 1,
    ]
    given = {"t_eval": t_eval, "events": events, "args": (1.5, 3), "dense_output": True}
    given |= {"rtol": 1e-10, "atol": [1e-10, 1e-9], "max_step": np.inf}
    ours = qvolt.solve_ivp(predators, (1, 20), [4, 1], 1, **given)
    theirs = scipy.integrate.solve_ivp(predators, (1, 20), [4, 1], "DOP853", **given)
    assert set(theirs) <= set(ours)
    assert (ours.status, ours.success) == (theirs.status, theirs.success)
    if t_eval:
        assert_array_equal(ours.t, theirs.t)
    assert ours.t[-1] == pytest.approx(theirs.t[-1], abs=1e-7)
    assert_allclose(ours.y, theirs.sol(ours.t), atol=1e-6, strict=True)
    assert_allclose(ours.sol(1.5), theirs.sol(1.5), atol=1e-7, strict=True)
    assert ours.sol.t_max == pytest.approx(theirs.sol.t_max, abs=1e-7)
    for k in range(2):
        assert_allclose(ours.t_events[k], theirs.t_events[k], atol=1e-7, strict=True)
        assert_allclose(ours.y_events[k], theirs.y_events[k], atol=1e-6, strict=True)
    assert ours.t_events[2].size == ours.y_events[2].size == 0


@pytest.mark.parametrize("tol", [{"tol": 1e-11}, {"rtol": 1e-11}, {"atol": 1e-11}])
def test_the_tolerance_is_met_and_the_calls_are_counted(tol):
    calls = []
    result = qvolt.solve_ivp(
        lambda t, y: calls.append(t) or -y, (0, 10), [1], 0.5, **tol
    )
    assert_allclose(result.y[0], erfcx(np.sqrt(result.t)), atol=1e-10, rtol=0)
    assert result.nfev == result["nfev"] == len(calls)
    assert result.sol is result.t_events is result.y_events is None
    assert (result.status, result.method) == (0, "adaptive")


@pytest.mark.filterwarnings("ignore::qvolt.SolverWarning")
@pytest.mark.parametrize("method", qvolt.methods())
def test_every_method_is_reached(method):
    given = {} if method == "adaptive" else {"steps": 64}
    if method.startswith("abc"):
        given["derivative"] = "abc"
    result = qvolt.solve_ivp(decay, (0, 1), [1], 1, method, **given)
    assert result.method == method
    assert result.y[0, -1] == pytest.approx(math.exp(-1), abs=1e-2)


@pytest.mark.filterwarnings("ignore::qvolt.SolverWarning")
@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("pece", {"corrections": 3}),
        ("pece", {"corrector_tol": 1e-12}),
        ("pece", {"richardson": 2}),
        ("pece", {"richardson_exponents": [1.5]}),
        ("pece", {"history": "exponential", "history_tol": 1e-3}),
        ("pece", {"history": "nested", "window": 8, "ratio": 3, "remainder": "steps"}),
        ("pece", {"history": "fixed", "window": 250}),
        ("bdf2", {"starting_terms": 1}),
        ("bdf2", {"starting_exponents": [0, 1]}),
        ("bdf2", {"start_values": lambda t: erfcx(math.sqrt(t))}),
        ("jacobi", {"stencil": 4, "nodes": 20, "split": (0.1, 30)}),
        ("chebyshev-full", {"degree": 3}),
        ("hybrid", {"order": 3, "collocation_points": "gauss"}),
        ("euler-polynomial", {"degree": 12, "projected": True}),
        ("kernelized", {"smoothness": 1, "support": 0.5}),
    ],
)
def test_options_reach_their_method(method, options):
    def end(**given):
        return qvolt.solve_ivp("-y", (0, 1), 1, 0.5, method, steps=256, **given).y[
            0, -1
        ]

    assert end(**options) != end()
    assert end(**options) == pytest.approx(erfcx(1), abs=5e-3)


def test_what_fun_may_return():
    forms = [lambda t, y: -y[0], lambda t, y: [-y[0]], lambda t, y: (-y[0],), "-a*y1"]
    forms += [lambda t, y: -y[None], lambda t, y: np.repeat(-y, 2)[::2].astype(">f8")]
    for fun in forms:
        result = qvolt.solve_ivp(fun, [0, 4], 1, 0.5, t_eval=4, params={"a": 1})
        assert_allclose(result.y, [[erfcx(2)]], atol=1e-8)
    whole = qvolt.solve_ivp(lambda t, y: [1, 2], np.arange(2), np.arange(2), 1, steps=4)
    assert_allclose(whole.y[:, -1], [1, 3])


def test_fun_may_keep_and_change_its_argument():
    kept = []

    def fun(t, y):
        kept.append((y, -y[0]))
        y *= -1
        return y

    assert qvolt.solve_ivp(fun, (0, 4), [1], 0.5).y[0, -1] == pytest.approx(erfcx(2))
    assert all(y[0] == value for y, value in kept)


def test_vectorized_gives_columns():
    result = qvolt.solve_ivp(
        lambda t, y: -y[::-1, :], (0, 4), [1, 1], 0.5, vectorized=True
    )
    assert_allclose(result.y[:, -1], erfcx(2), atol=1e-8)


def test_the_forms_of_a_jacobian_save_calls():
    matrix = np.array([[-1e3, 900], [0, -1]], order="F")

    def run(jac):
        return qvolt.solve_ivp(lambda t, y: matrix @ y, (0, 4), [1, 1], 0.5, jac=jac)

    plain = run(None)
    forms = [matrix, lambda t, y: matrix, lambda t, y: scipy.sparse.csr_array(matrix)]
    for jac in [*forms, [["-1e3", 900], [0, "-1"]]]:
        result = run(jac)
        assert result.nfev < plain.nfev and result.njev > 0
        assert_allclose(result.y[:, -1], plain.y[:, -1], atol=1e-7)


def test_complex_states():
    rate = -1 + 2j
    result = qvolt.solve_ivp(
        lambda t, y: rate * y,
        (0, 3),
        [1j, 2],
        [0.7, 1],
        dense_output=True,
        events=lambda t, y: y[1].real,
        jac=rate * np.eye(2),
    )
    exact = [1j * qvolt.mittag_leffler(rate * 3**0.7, 0.7), 2 * np.exp(3 * rate)]
    assert_allclose([result.y[:, -1], result.sol(3)], [exact, exact], atol=1e-7)
    assert result.y_events[0][0, 1] == pytest.approx(2j * math.exp(-math.pi / 4))


def test_higher_orders_and_lower_derivatives():
    cubic = qvolt.solve_ivp("0", (0, 1), 1, 2.5, initial_derivatives=[2, 6])
    assert cubic.y[0, -1] == pytest.approx(6)
    plate = {"t_span": (0, 2), "y0": 1, "alpha": 2, "dy0": 1}
    for result in (
        qvolt.solve_ivp("t + D(1) - D(1.5) - y", **plate),
        qvolt.solve_ivp(
            lambda t, y: t + y[1] - y[2] - y[0], lower_orders=[1, 1.5], **plate
        ),
    ):
        assert_allclose(result.y[:, -1], [3, 1, 0], atol=1e-7)


def test_delays():
    def fun(t, y, late, sign):
        return [sign * late[0][0], late[1][1]]

    for result in (
        qvolt.solve_ivp(["-y1(t-1)", "y2(t-2)"], (0, 2), [1, 0], 1, past=["1", "t"]),
        qvolt.solve_ivp(
            fun, (0, 2), [1, 0], 1, args=[-1], delays=[1, 2], past=lambda t, _: [1, t]
        ),
    ):
        assert_allclose(result.y[:, -1], [-0.5, -2], atol=1e-7)


@pytest.mark.parametrize("reset", ["0", lambda t, y: y - 1])
def test_a_reset(reset):
    saw = qvolt.Event("y - 1", terminal=3, direction=1, reset=reset)
    result = qvolt.solve_ivp("1", (0, 5.5), 0, 1, events=saw)
    assert_allclose(result.t_events[0], [1, 2, 3])
    assert (result.status, result.t[-1]) == (1, result.t_events[0][-1])


def test_a_blow_up_is_a_status():
    with pytest.warns(qvolt.SolverWarning) as caught:
        result = qvolt.solve_ivp(lambda t, y: y**2, (0, 2), [1], 1, t_eval=[0.5, 1.5])
    assert (result.status, result.success) == (-1, False)
    assert "blows up" in result.message == str(caught[-1].message)
    assert_allclose(result.y, [[2]])


@pytest.mark.filterwarnings("ignore::qvolt.SolverWarning")
@pytest.mark.parametrize("derivative", ["caputo", "abc"])
@pytest.mark.parametrize("options", [{}, {"steps": 100}])
def test_problems_and_results_pickle(derivative, options):
    if derivative == "abc":
        options = {"step_size": 0.5 if options else 0.1}
    problem = qvolt.OdeProblem(decay, (1, 5), [1, 2], [0.5, 0.8], derivative=derivative)
    result = pickle.loads(pickle.dumps(problem)).solve(dense_output=True, **options)
    copy, t = pickle.loads(pickle.dumps(result)), np.linspace(1, 5, 333)
    assert_array_equal(copy.y, result.y)
    assert_array_equal(copy.sol(t), result.sol(t))
    with pytest.raises(ValueError, match="from 1.0 to 5.0"):
        copy.sol(6)


def test_options_that_cannot_act_are_warnings():
    with pytest.warns(qvolt.SolverWarning, match="first_step has no effect"):
        qvolt.solve_ivp(decay, (0, 1), [1], 0.5, first_step=0.1)
    with pytest.warns(qvolt.SolverWarning, match="out of reach"):
        qvolt.solve_ivp("1", (0, 1), [1], 1, atol=1e-30)


@pytest.mark.parametrize(
    ("change", "error", "words"),
    [
        ({"fun": lambda t, y: [1, 2]}, ValueError, "fun gives 2 values"),
        ({"fun": lambda t, y: None}, TypeError, "value of fun"),
        ({"fun": lambda t, y: 1j * y}, TypeError, "complex"),
        ({"fun": "-z"}, ValueError, "fun: "),
        ({"fun": "y(2*t)"}, ValueError, "constant delay"),
        ({"fun": "D(0.7)"}, ValueError, "lower orders"),
        ({"fun": ["y", "y"]}, ValueError, "2 values"),
        ({"alpha": [], "lower_orders": 0.5}, ValueError, "lower orders"),
        ({"fun": 3}, TypeError, "callable"),
        ({"t_span": (1, 0)}, ValueError, "backwards"),
        ({"t_eval": [2]}, ValueError, "within"),
        ({"t_eval": [1, 0]}, ValueError, "sorted"),
        ({"y0": []}, ValueError, "y0"),
        ({"y0": [[1]]}, ValueError, "vector"),
        ({"alpha": 0}, ValueError, "alpha"),
        ({"args": 3}, TypeError, "tuple"),
        ({"method": "RK45"}, ValueError, "adaptive"),
        ({"method": "pece"}, ValueError, "steps"),
        ({"steps": 10, "events": "y"}, ValueError, "events"),
        ({"steps": 10, "degree": 3}, ValueError, "another method"),
        ({"steps": 10, "step_size": 1}, ValueError, "either"),
        ({"steps": 2**45}, MemoryError, "GiB"),
        ({"max_step": -1}, ValueError, "max_step is"),
        ({"stpes": 10}, TypeError, "did you mean steps"),
        ({"past": "1"}, ValueError, "delays"),
    ],
)
def test_errors_are_ordinary(change, error, words):
    arguments = {"fun": decay, "t_span": (0, 1), "y0": [1], "alpha": 0.5} | change
    with pytest.raises(error, match=words):
        qvolt.solve_ivp(**arguments)


def test_columns_go_with_delays():
    result = qvolt.solve_ivp(
        lambda t, y, late: 0 * y[0, :] - late[0],
        (0, 2),
        [1],
        1,
        vectorized=True,
        delays=[1],
    )
    assert result.y[0, -1] == pytest.approx(-0.5)


def test_the_longest_step_has_both_names():
    for name in ("max_step", "max_step_size"):
        result = qvolt.solve_ivp("-y", (0, 1), [1], 1, **{name: 0.01})
        assert np.diff(result.t).max() < 0.0101 and result.tol == 1e-8
