"""Time a dense triangular Toeplitz solve in qvolt-toeplitz, SciPy and pyFFTW.

    pip install numpy scipy pyfftw
    python benches/peers/dense.py 20 24

Every solver inverts the matrix with first column (1, 0.01 / sqrt(k), ...) and
multiplies a vector of ones by the inverse. Each peer runs Newton's iteration in
two forms: "textbook" takes two padded convolutions a doubling, and "lean" takes
the five wrapped transforms that qvolt takes. Planning is not counted. The solvers
take turns, and the best time of each is shown.
"""

import argparse
import json
import subprocess
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, Protocol

import numpy as np
import pyfftw  # type: ignore[import-untyped]
import scipy.fft  # type: ignore[import-untyped]
from numpy.typing import NDArray

Real = NDArray[np.float64]
Spectrum = NDArray[np.complex128]
ROOT = Path(__file__).resolve().parents[2]


class Transforms(Protocol):
    """Real transforms, with the input padded to `size`."""

    def rfft(self, values: Real, size: int, /) -> Spectrum: ...
    def irfft(self, spectrum: Spectrum, size: int, /) -> Real: ...


class Fftw:
    """Kept FFTW plans. An inverse transform is valid until the next transform."""

    def __init__(self, threads: int, effort: str) -> None:
        self.options = {"threads": threads, "flags": (effort, "FFTW_DESTROY_INPUT")}
        self.plans: dict[int, tuple[Any, Any]] = {}

    def plan(self, size: int) -> tuple[Any, Any]:
        if size not in self.plans:
            values = pyfftw.empty_aligned(size, "float64")
            spectrum = pyfftw.empty_aligned(size // 2 + 1, "complex128")
            options = self.options | ({"threads": 1} if size < 2**15 else {})
            self.plans[size] = (
                pyfftw.FFTW(values, spectrum, **options),
                pyfftw.FFTW(spectrum, values, direction="FFTW_BACKWARD", **options),
            )
        return self.plans[size]

    def rfft(self, values: Real, size: int, /) -> Spectrum:
        forward = self.plan(size)[0]
        forward.input_array[: len(values)] = values
        forward.input_array[len(values) :] = 0.0
        return forward(output_array=pyfftw.empty_aligned(size // 2 + 1, "complex128"))

    def irfft(self, spectrum: Spectrum, size: int, /) -> Real:
        return self.plan(size)[1](spectrum)


def convolve(fft: Transforms, kernel: Spectrum, values: Real, size: int) -> Real:
    spectrum = fft.rfft(values, size)
    spectrum *= kernel
    return fft.irfft(spectrum, size)


def product(fft: Transforms, left: Real, right: Real) -> Real:
    """The leading len(left) entries of the convolution."""
    size = 2 * len(left)
    return convolve(fft, fft.rfft(left, size), right, size)[: len(left)]


def textbook_step(fft: Transforms, column: Real, inverse: Real) -> Real:
    factor = -product(fft, column, inverse)
    factor[0] += 2.0
    return product(fft, factor, inverse).copy()


def lean_step(fft: Transforms, column: Real, inverse: Real) -> Real:
    size, known = len(column), len(inverse)
    kernel = fft.rfft(inverse, size)
    residual = convolve(fft, kernel, column, size)[known:]
    return np.concatenate([inverse, -convolve(fft, kernel, residual, size)[:known]])


def time_peer(
    fft: Transforms, step: Callable[[Transforms, Real, Real], Real], size: int
) -> tuple[float, float]:
    """The seconds that a solve takes, and the last entry of its solution."""
    column = np.concatenate([[1.0], 0.01 / np.sqrt(np.arange(1, size))])
    ones = np.ones(size)
    start = time.perf_counter()
    inverse = 1.0 / column[:1]
    while len(inverse) < size:
        inverse = step(fft, column[: 2 * len(inverse)], inverse)
    last = product(fft, inverse, ones)[-1]
    return time.perf_counter() - start, float(last)


def time_qvolt(size: int) -> tuple[float, float]:
    command = "cargo run -q --release -p qvolt-toeplitz --example timed_solve --"
    output = subprocess.check_output([*command.split(), str(size)], cwd=ROOT)
    report = json.loads(output)
    return report["seconds"], report["last"]


def time_transform(transform: Callable[[], object]) -> float:
    start = time.perf_counter()
    transform()
    return time.perf_counter() - start


def compare(size: int, fftw: Fftw, rounds: int) -> None:
    for level in range(1, size.bit_length() + 1):
        fftw.plan(2**level)
    solvers = {"qvolt": partial(time_qvolt, size)}
    peers: dict[str, Transforms] = {"scipy.fft": scipy.fft, "pyFFTW": fftw}
    for name, fft in peers.items():
        solvers[f"{name}, textbook"] = partial(time_peer, fft, textbook_step, size)
        solvers[f"{name}, lean"] = partial(time_peer, fft, lean_step, size)
    runs = [{name: solve() for name, solve in solvers.items()} for _ in range(rounds)]
    best = {name: min(run[name] for run in runs) for name in solvers}

    ours, our_last = best["qvolt"]
    print(f"\n{f'n = {size}':24}{'seconds':>10}{'/ qvolt':>10}{'difference':>12}")
    for name, (seconds, last) in best.items():
        difference = abs(last / our_last - 1.0)
        print(f"{name:24}{seconds:10.4f}{seconds / ours:10.2f}{difference:12.1e}")
    units = {
        "scipy.fft": partial(scipy.fft.rfft, np.ones(size)),
        "pyFFTW": fftw.plan(size)[0].execute,
    }
    for name, transform in units.items():
        unit = min(time_transform(transform) for _ in range(2 * rounds))
        print(f"qvolt costs {ours / unit:.1f} real FFTs of {name}, each {unit:.4f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("levels", nargs="*", type=int, default=[20], help="log2 n")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--threads", type=int, default=2, help="for pyFFTW")
    parser.add_argument(
        "--effort", choices=["FFTW_ESTIMATE", "FFTW_MEASURE"], default="FFTW_MEASURE"
    )
    arguments = parser.parse_args()
    fftw = Fftw(arguments.threads, arguments.effort)
    for level in arguments.levels:
        compare(2**level, fftw, arguments.rounds)


if __name__ == "__main__":
    main()
