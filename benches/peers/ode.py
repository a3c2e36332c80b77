"""The fractional Adams method against pycaputo's.

Both solve D^0.5 y = -y with y(0) = 1 up to t = 10 on 2^14 steps, with one
correction, and keep every step. qvolt's time includes its weights and plans. Then
qvolt alone takes 2^24 steps, which needs 1.3 GiB.
"""

import argparse
import math
from typing import Any

import numpy as np
from harness import best_time, duration, print_table, report
from pycaputo.controller import make_fixed_controller
from pycaputo.derivatives import CaputoDerivative
from pycaputo.events import StepAccepted
from pycaputo.fode.caputo import PECE
from pycaputo.stepping import evolve

PROGRAMS = [("example", "timed_steps")]
T_END = 10.0
EXACT = math.exp(T_END) * math.erfc(math.sqrt(T_END))
SHORT, LONG = 14, 24


def decay(_t: float, y: Any) -> Any:
    return -y


def by_qvolt(bits: int) -> tuple[float, float]:
    """The seconds of a solve, and y at the end."""
    run = report(*PROGRAMS[0], "pece", bits)
    return run["seconds"], run["end"]


def by_pycaputo(bits: int) -> float:
    step = T_END / 2**bits
    method = PECE(
        ds=(CaputoDerivative(0.5),),
        control=make_fixed_controller(step, tstart=0.0, tfinal=T_END),
        source=decay,
        y0=(np.array([1.0]),),
        corrector_iterations=1,
    )
    events = evolve(method, dtinit=step)
    states = [event.y for event in events if isinstance(event, StepAccepted)]
    return float(states[-1][0])


def compare(options: argparse.Namespace) -> None:
    runs = [
        ("pycaputo", SHORT, *best_time(lambda: by_pycaputo(SHORT))),
        ("qvolt", SHORT, *by_qvolt(SHORT)),
        ("qvolt", LONG, *by_qvolt(LONG)),
    ]
    peer, short, long = (seconds / 2**bits for _, bits, seconds, _ in runs)
    rows: list[dict[str, object]] = [
        {
            "solver": name,
            "steps": f"2^{bits}",
            "time": duration(seconds),
            "ns a step": f"{1e9 * seconds / 2**bits:.0f}",
            "error at T": f"{abs(end - EXACT):.1e}",
        }
        for name, bits, seconds, end in runs
    ]
    print_table("PECE on the relaxation problem", rows)
    print(f"\nqvolt is {peer / short:.0f} times as fast as pycaputo.")
    print(f"A step of the long run costs {long / short:.2f} times as much.")
