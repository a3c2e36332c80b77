"""The Mittag-Leffler function against pymittagleffler.

The error is the worst relative one, against E_1/2(-x) = erfcx(x). qvolt uses one
thread, and the peer all.
"""

import argparse

import numpy as np
from harness import best_time, duration, print_table, report
from pymittagleffler import mittag_leffler
from scipy.special import erfcx

PROGRAMS = [("example", "timed_mittag_leffler")]


def row(end: float) -> dict[str, object]:
    ours = report(*PROGRAMS[0], 0.5, end)
    x = np.linspace(0.0, end, len(ours["values"]) + 1)[1:]
    seconds, values = best_time(lambda: mittag_leffler(-x, 0.5, 1.0))
    return {
        "x up to": f"{end:g}",
        "pymittagleffler": duration(seconds),
        "its error": f"{np.abs(values / erfcx(x) - 1.0).max():.0e}",
        "qvolt": duration(ours["seconds"]),
        "error": f"{np.abs(ours['values'] / erfcx(x) - 1.0).max():.0e}",
        "speed-up": f"{seconds / ours['seconds']:.1f}",
    }


def compare(options: argparse.Namespace) -> None:
    print_table("E_1/2(-x) at 65,536 points", [row(end) for end in (1.0, 10.0, 1e3)])
