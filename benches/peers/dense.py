"""A dense triangular Toeplitz solve against SciPy and pyFFTW.

Every solver inverts the matrix with first column (1, 0.01 / sqrt(k), ...) and
multiplies a vector of ones by the inverse. Each peer runs Newton's iteration in
two forms: "textbook" takes two padded convolutions a doubling, and "lean" takes
the five wrapped transforms that qvolt takes. The solvers take turns, and the best
time of each is shown. The difference is from qvolt, in the last entry.

FFTW's plans are measured, which is not counted but takes minutes for each size from
2^20 on; --measure-up-to has the larger ones estimated. They are kept in
target/fftw-wisdom; delete it to plan again.
"""

import argparse
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Protocol

import numpy as np
import pyfftw
import scipy.fft
from harness import ROOT, best_time, duration, print_table, report
from numpy.typing import NDArray

PROGRAMS = [("example", "timed_solve")]
THREADS = 2
SMALLEST_THREADED = 2**17
WISDOM = ROOT / "target" / "fftw-wisdom"
Real = NDArray[np.float64]
Spectrum = NDArray[np.complex128]
Step = Callable[["Transforms", Real, Real], Real]


class Transforms(Protocol):
    """Real transforms, with the input padded to `size`."""

    def rfft(self, values: Real, size: int, /) -> Spectrum: ...
    def irfft(self, spectrum: Spectrum, size: int, /) -> Real: ...


class Fftw:
    """Kept FFTW plans. An inverse transform is valid until the next transform."""

    def __init__(self, largest_measured: int) -> None:
        self.largest_measured = largest_measured
        self.plans: dict[int, tuple[Any, Any]] = {}
        if WISDOM.exists():
            pyfftw.import_wisdom((WISDOM.read_bytes(), b"", b""))

    def plan(self, size: int) -> tuple[Any, Any]:
        if size not in self.plans:
            values = pyfftw.empty_aligned(size, "float64")
            spectrum = pyfftw.empty_aligned(size // 2 + 1, "complex128")
            is_measured = size <= self.largest_measured
            effort = "FFTW_MEASURE" if is_measured else "FFTW_ESTIMATE"
            options = {
                "threads": THREADS if size >= SMALLEST_THREADED else 1,
                "flags": (effort, "FFTW_DESTROY_INPUT"),
            }
            self.plans[size] = (
                pyfftw.FFTW(values, spectrum, **options),
                pyfftw.FFTW(spectrum, values, direction="FFTW_BACKWARD", **options),
            )
            WISDOM.parent.mkdir(exist_ok=True)
            WISDOM.write_bytes(pyfftw.export_wisdom()[0])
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


def solve(fft: Transforms, step: Step, column: Real, rhs: Real) -> float:
    """The last entry of the solution."""
    inverse = 1.0 / column[:1]
    while len(inverse) < len(column):
        inverse = step(fft, column[: 2 * len(inverse)], inverse)
    return float(product(fft, inverse, rhs)[-1])


def compare_at(level: int, fftw: Fftw, rounds: int) -> None:
    size = 2**level
    for bits in range(1, level + 2):
        fftw.plan(2**bits)
    column = np.concatenate([[1.0], 0.01 / np.sqrt(np.arange(1, size))])
    ones = np.ones(size)
    peers: dict[str, Transforms] = {"scipy.fft": scipy.fft, "pyFFTW": fftw}

    def take_turns() -> dict[str, Sequence[float]]:
        ours = report(*PROGRAMS[0], size)
        times = {"qvolt, kept plan": ours["planned"], "qvolt, solve": ours["whole"]}
        for name, fft in peers.items():
            for form, step in [("textbook", textbook_step), ("lean", lean_step)]:
                work = partial(solve, fft, step, column, ones)
                times[f"{name}, {form}"] = best_time(work)
        return times

    runs = [take_turns() for _ in range(rounds)]
    best = {name: min(tuple(run[name]) for run in runs) for name in runs[0]}
    our_seconds, our_last = best["qvolt, kept plan"]
    scipy_unit, _ = best_time(partial(scipy.fft.rfft, ones), 0.7)
    fftw.plan(size)[0].input_array[:] = 0.0
    fftw_unit, _ = best_time(fftw.plan(size)[0].execute, 0.7)
    rows: list[dict[str, object]] = [
        {
            "solver": name,
            "time": duration(seconds),
            "over qvolt": f"{seconds / our_seconds:.2f}",
            "difference": f"{abs(last / our_last - 1.0):.0e}",
            "in scipy.fft's FFTs": f"{seconds / scipy_unit:.1f}",
            "in FFTW's": f"{seconds / fftw_unit:.1f}",
        }
        for name, (seconds, last) in best.items()
    ]
    units = f"{duration(scipy_unit)} by scipy.fft, {duration(fftw_unit)} by FFTW"
    print_table(f"Dense solve, n = 2^{level} (a real FFT takes {units})", rows)


def compare(options: argparse.Namespace) -> None:
    fftw = Fftw(2**options.measure_up_to)
    for level in options.levels:
        compare_at(level, fftw, options.rounds)
