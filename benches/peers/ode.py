"""Time the fractional Adams method in qvolt and in pycaputo.

    pip install pycaputo
    python benches/peers/ode.py

Both solve D^0.5 y = -y with y(0) = 1 up to t = 10 on 2^14 steps, with one
correction, and keep every step. qvolt's time includes its weights and plans. The
two take turns, and the best time of each is shown. Then qvolt alone takes 2^24
steps, which needs 1.3 GiB.
"""

import argparse
import math
import subprocess
import time
from pathlib import Path

import numpy as np
from pycaputo.controller import make_fixed_controller
from pycaputo.derivatives import CaputoDerivative
from pycaputo.events import StepAccepted
from pycaputo.fode.caputo import PECE
from pycaputo.stepping import evolve

ROOT = Path(__file__).resolve().parents[2]
T_END = 10.0
EXACT = math.exp(T_END) * math.erfc(math.sqrt(T_END))


def run_qvolt(bits: int) -> tuple[float, float]:
    """The seconds of a solve, and y at the end."""
    program = ROOT / "target/release/examples/timed_steps"
    output = subprocess.check_output([program, "pece", str(bits)], text=True)
    _, seconds, end = output.split()
    return float(seconds), float(end)


def run_pycaputo(bits: int) -> tuple[float, float]:
    step = T_END / 2**bits
    began = time.perf_counter()
    method = PECE(
        ds=(CaputoDerivative(0.5),),
        control=make_fixed_controller(step, tstart=0.0, tfinal=T_END),
        source=lambda _t, y: -y,
        y0=(np.array([1.0]),),
        corrector_iterations=1,
    )
    events = evolve(method, dtinit=step)
    states = [event.y for event in events if isinstance(event, StepAccepted)]
    return time.perf_counter() - began, float(states[-1][0])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--bits", type=int, default=14, help="of the comparison")
    parser.add_argument("--long-bits", type=int, default=24, help="of the long run")
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    build = "cargo build --quiet --release --example timed_steps"
    subprocess.run(build.split(), cwd=ROOT, check=True)

    solvers = [
        ("qvolt", run_qvolt, arguments.bits),
        ("pycaputo", run_pycaputo, arguments.bits),
        ("qvolt", run_qvolt, arguments.long_bits),
    ]
    rounds = [[run(bits) for _, run, bits in solvers] for _ in range(arguments.rounds)]
    per_step = []
    for (name, _, bits), results in zip(solvers, zip(*rounds)):
        seconds, end = min(results)
        per_step.append(seconds / 2**bits)
        print(
            f"{name:8} 2^{bits} steps {seconds:9.5f} s {per_step[-1] * 1e9:9.0f} ns a step"
            f"   error {abs(end - EXACT):.2e}"
        )
    print(f"qvolt is {per_step[1] / per_step[0]:.0f} times as fast as pycaputo")
    print(f"a step of the long run costs {per_step[2] / per_step[0]:.2f} times as much")


if __name__ == "__main__":
    main()
