"""A dense Volterra solve of the second kind against voles, on the same samples.

The kernel is -exp(-t) on [0, 10] and the right-hand side is 1, so that
y = (1 + exp(-2t)) / 2. voles runs with its defaults, with the settings that give
qvolt's rule of order 2, and with its faster quadrature, which skips samples. The
solvers take turns, and the best time of each is shown. The error is the worst one.
"""

import argparse
from functools import partial

import numpy as np
from harness import best_time, duration, print_table, report
from voles import solve_VIE_2

PROGRAMS = [("bench", "volterra")]
SETTINGS: dict[str, dict[str, object]] = {
    "voles": {},
    "voles, order 2": {"coll_divs": 1, "kernel_interp_degree": 1},
    "voles, collocation": {"quadrature": "collocation"},
}


def compare_at(level: int, rounds: int) -> None:
    steps = 2**level
    t = np.linspace(0.0, 10.0, steps + 1)
    exact = (1.0 + np.exp(-2.0 * t)) / 2.0
    peer = partial(
        solve_VIE_2, kernel_values=-np.exp(-t), g_values=np.ones_like(t), time_step=t[1]
    )

    def take_turns() -> dict[str, tuple[float, float]]:
        ours = report(*PROGRAMS[0], "--samples", steps)
        found = {"qvolt": (ours["seconds"], ours["error"])}
        for name, settings in SETTINGS.items():
            seconds, y = best_time(partial(peer, **settings))
            found[name] = (seconds, np.abs(y - exact).max())
        return found

    runs = [take_turns() for _ in range(rounds)]
    best = {name: min(run[name] for run in runs) for name in runs[0]}
    rows: list[dict[str, object]] = [
        {
            "solver": name,
            "time": duration(seconds),
            "over qvolt": f"{seconds / best['qvolt'][0]:.1f}",
            "error": f"{error:.0e}",
        }
        for name, (seconds, error) in best.items()
    ]
    print_table(f"Volterra equation from samples, 2^{level} steps", rows)


def compare(options: argparse.Namespace) -> None:
    for level in (16, 20):
        compare_at(level, options.rounds)
