"""The Python package against pycaputo, with the same Python callback.

The problem is that of the subject `ode`. The times are those of whole calls from
Python. It takes the installed package: run `pip install .` first.
"""

import argparse
from functools import partial

import numpy as np
from harness import best_time, duration, print_table
from ode import EXACT, SHORT, T_END, by_pycaputo, decay

import qvolt

PROGRAMS: list[tuple[str, str]] = []


def by_qvolt(is_formula: bool) -> float:
    fun = "-y" if is_formula else decay
    result = qvolt.solve_ivp(fun, (0, T_END), [1.0], 0.5, "pece", steps=2**SHORT)
    return float(result.y[0, -1])


def linear(is_formula: bool) -> float:
    forcing = "t^0.75" if is_formula else lambda t: t**0.75
    return qvolt.solve_linear(0.8, -1, 1, T_END, 2**28, forcing)(T_END)


def volterra(is_formula: bool) -> float:
    kernel = "-exp(-t)/sqrt(t)" if is_formula else lambda t: -np.exp(-t) / np.sqrt(t)
    return qvolt.solve_volterra(kernel, 1, T_END, 2**28)(T_END)


def compare(options: argparse.Namespace) -> None:
    runs = {
        "pycaputo, callback": best_time(lambda: by_pycaputo(SHORT)),
        "qvolt, callback": best_time(lambda: by_qvolt(False)),
        "qvolt, formula": best_time(lambda: by_qvolt(True)),
    }
    rows: list[dict[str, object]] = [
        {
            "solver": name,
            "time": duration(seconds),
            "speed-up": f"{runs['pycaputo, callback'][0] / seconds:.0f}",
            "error at T": f"{abs(end - EXACT):.1e}",
        }
        for name, (seconds, end) in runs.items()
    ]
    print_table(f"PECE from Python on 2^{SHORT} steps", rows)
    rows = [
        {
            "equation": solve.__name__,
            "formula": duration(best_time(partial(solve, True))[0]),
            "NumPy callable": duration(best_time(partial(solve, False))[0]),
        }
        for solve in (linear, volterra)
    ]
    print_table("A forcing and a kernel on 2^28 steps", rows)
