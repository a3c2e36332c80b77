"""Callbacks, the GIL and signals."""

import _thread
import itertools
import multiprocessing
import operator
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.special import erfcx

import qvolt


def ivp(fun=lambda t, y: -y, **options):
    return qvolt.solve_ivp(fun, (0, 1), [1], 0.5, **options)


USERS = {
    "dense forcing": lambda f: qvolt.solve_linear(0.5, -1, 1, 1, 2**17, f, "fft"),
    "compressed forcing": lambda f: qvolt.solve_linear(0.5, -1, 1, 1, 2**30, f),
    "dense kernel": lambda f: qvolt.solve_volterra(f, 1, 1, 2**16, "fft"),
    "cross": lambda f: qvolt.Qtt.cross(f, 2**20),
    "fun": lambda f: ivp(f),
    "fun on equal steps": lambda f: ivp(f, steps=200, method="pece"),
    "jac": lambda f: ivp(lambda t, y: -9 * y**3, jac=f),
    "event": lambda f: ivp("-y", events=f),
    "past": lambda f: ivp("-y(t-0.5)", past=f),
}


@pytest.mark.parametrize("user", USERS)
@pytest.mark.parametrize("kind", [ValueError, KeyboardInterrupt])
def test_an_exception_comes_through_unchanged(user, kind):
    raised, calls, threads = kind("mine"), itertools.count(), set()

    def callback(t, *_):
        threads.add(threading.get_ident())
        if next(calls) == 3:
            raise raised
        return 0.0 * t - 1

    with pytest.raises(kind) as caught:
        USERS[user](callback)
    assert caught.value is raised
    assert caught.traceback[-1].name == "callback"
    assert (next(calls), threads) == (4, {threading.get_ident()})


def test_a_callback_may_start_another_solve():
    def forcing(t):
        return qvolt.mittag_leffler(-np.sqrt(t), 0.5)

    sol = qvolt.solve_linear(0.5, 0, 0, 1, 2**16, forcing, "fft")
    assert sol(1) == pytest.approx(1 - erfcx(1), abs=1e-6)


def solve_for(mass):
    return qvolt.solve_linear(0.5, mass, 1, 1, 2**16, np.zeros_like, "fft")(1)


def test_threads_solve_side_by_side():
    masses = -np.arange(1, 7)
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(solve_for, masses)) == pytest.approx(erfcx(-masses), 1e-5)


def step_for(rate):
    options = {"method": "rectangle-explicit", "steps": 1_100_000, "t_eval": [1]}
    return ivp(lambda t, y: [rate], **options).y[0, -1]


@pytest.mark.parametrize("work", [solve_for, step_for])
@pytest.mark.skipif(
    "fork" not in multiprocessing.get_all_start_methods(), reason="no fork"
)
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_starts_its_own_threads(work):
    in_parent = work(-1)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(work, [-1]).get(60) == in_parent


# None of them would end for many minutes.
FOREVER = {"steps": 2**36, "method": "pece", "history": "exponential", "t_eval": [1]}
LONG = {
    "formula": lambda: ivp("-y", **FOREVER),
    "python": lambda: ivp(**FOREVER),
    "compiled": lambda: ivp(operator.sub, **FOREVER),
    "slow forcing": lambda: qvolt.solve_linear(
        0.5, -1, 1, 1, 2**20, lambda t: time.sleep(1e-3) or 0, "fft"
    ),
}


@pytest.mark.parametrize("work", LONG)
def test_another_thread_runs_and_its_ctrl_c_stops_the_solve(work):
    timer = threading.Timer(0.2, _thread.interrupt_main)
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        LONG[work]()
    assert ivp().success


def test_the_interpreter_exits_while_a_daemon_thread_solves():
    script = f"""
import threading, qvolt
started = threading.Event()
def fun(t, y):
    started.set()
    return -y
work = lambda: qvolt.solve_ivp(fun, (0, 1), [1], 0.5, **{FOREVER})
threading.Thread(target=work, daemon=True).start()
started.wait()
"""
    subprocess.run([sys.executable, "-c", script], check=True, timeout=60)


def test_an_exit_handler_may_wait_for_a_solve():
    script = """
import atexit, threading, time
atexit.register(lambda: thread.join())
import qvolt
fun = lambda t, y: time.sleep(1e-3) or -y
work = lambda: qvolt.solve_ivp(fun, (0, 1), [1], 0.5, steps=200)
thread = threading.Thread(target=work, daemon=True)
thread.start()
"""
    subprocess.run([sys.executable, "-c", script], check=True, timeout=60)
