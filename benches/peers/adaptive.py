"""The adaptive solver against voles and against qvolt's own equal steps.

Relaxation is D^0.5 y = -y with y(0) = 1 up to t = 10. voles solves its integral
form by collocation at 4 Radau nodes on the graded mesh that it recommends, with the
kernel's power law declared. The worst error is over the same 700 times for both.
The Brusselator has the orders 1.3 and 0.8, and its error is that at t = 220.

The best time of the rounds is shown. The work-precision plot goes to
docs/work-precision.svg.
"""

import argparse
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import voles
from harness import ROOT, best_time, duration, print_table, report
from matplotlib import rc_context
from matplotlib.figure import Figure
from scipy.special import erfcx

PROGRAMS = [("bench", "adaptive")]
T_END = 10.0
NODES = 4
Run = dict[str, Any]


def run_voles(cells: int) -> Run:
    solve = partial(
        voles.function_solve_VIE_2,
        kernel=lambda u: -1.0 / np.sqrt(np.pi * u),
        g=lambda _t: 1.0,
        mesh_breakpoints=voles.optimal_graded_mesh(
            alpha=0.5, T=T_END, M=cells, order=NODES
        ),
        coll_nodes=voles.radau_iia_nodes(NODES),
        kernel_singularity={0.0: 0.5},
        return_function=True,
    )
    seconds, (_, y) = best_time(solve)
    times = T_END * np.r_[np.arange(1, 401) / 400, 10 ** (-0.1 * np.arange(1, 301))]
    errors = np.abs([y(t) for t in times] - erfcx(np.sqrt(times)))
    return {
        "method": "voles",
        "steps": cells,
        "seconds": seconds,
        "error": errors.max(),
        "end": errors[399],
    }


def methods(runs: list[Run]) -> dict[str, list[Run]]:
    names = dict.fromkeys(run["method"] for run in runs)
    return {name: [run for run in runs if run["method"] == name] for name in names}


def reaching(runs: list[Run], error: float) -> Run | None:
    """The first run that reaches the error, unless by luck: the next one must too."""
    pairs = pairwise(runs)
    return next((a for a, b in pairs if max(a["error"], b["error"]) <= error), None)


def show(title: str, runs: list[Run], base: float | None = None) -> None:
    rows: list[dict[str, object]] = [
        {
            "method": run["method"],
            "steps": run["steps"],
            "time": duration(run["seconds"]),
            "error": f"{run['error']:.0e}",
        }
        | ({"over adaptive": f"{run['seconds'] / base:.3g}"} if base else {})
        for run in runs
    ]
    print_table(title, rows)


def race(title: str, runs: list[Run], error: float, others: list[Run]) -> None:
    found = (reaching(ladder, error) for ladder in methods(runs).values())
    best = [run for run in found if run]
    show(title, best + others, best[0]["seconds"])


def draw(panels: dict[str, list[Run]]) -> None:
    figure = Figure(figsize=(11, 4.6), layout="constrained")
    colours = list(methods([run for runs in panels.values() for run in runs]))
    for axes, (title, runs) in zip(figure.subplots(1, 2), panels.items(), strict=True):
        for name, ladder in methods(runs).items():
            points = ([run[key] for run in ladder] for key in ("seconds", "error"))
            colour = f"C{colours.index(name)}"
            axes.loglog(*points, "o-", markersize=3.5, color=colour, label=name)
        axes.set(title=title, xlabel="seconds", ylabel="error")
        axes.grid(color="0.9")
    lines = {line.get_label(): line for axes in figure.axes for line in axes.lines}
    figure.legend(handles=list(lines.values()), loc="outside right center")
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "qvolt"}):
        figure.savefig(ROOT / "docs/work-precision.svg", metadata={"Date": None})


def measure() -> dict[str, list[Run]]:
    ours = report(*PROGRAMS[0], "relaxation", "brusselator", "long")
    return {"voles": [run_voles(cells) for cells in (16, 32, 64, 128, 256)], **ours}


def compare(options: argparse.Namespace) -> None:
    rounds = [measure() for _ in range(options.rounds)]
    ours = {
        part: [
            min(repeats, key=lambda run: run["seconds"])
            for repeats in zip(*(found[part] for found in rounds), strict=True)
        ]
        for part in rounds[0]
    }
    theirs = ours["voles"]
    at_end = next((run for run in theirs if run["end"] <= 2e-11), theirs[-1])
    title = (
        f"Relaxation to 1e-11 everywhere; voles reaches {at_end['end']:.0e} at the end"
    )
    race(title, ours["relaxation"], 1e-11, [at_end])
    race("The Brusselator to 1e-8 at t = 220", ours["brusselator"], 1e-8, [])
    show("Relaxation to t = 1e9", ours["long"])
    draw(
        {
            "Relaxation, α = 0.5: worst error on [0, 10]": ours["relaxation"] + theirs,
            "Brusselator, α = 1.3 and 0.8: error at t = 220": ours["brusselator"],
        }
    )
    show("Sampled output of the trapezoid", report(*PROGRAMS[0], "history")["history"])
