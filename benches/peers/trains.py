"""Tensor trains against seemps, on the vector x(k) = 1/sqrt(k + 1).

seemps works to a tolerance of 1e-12, rounds by canonical forms (its quicker way) and
gets the better of one BLAS thread and all. qvolt takes the loosest power of ten at
which its error is no larger. The error is the worst relative one at some thousands of
indices of all sizes, against exact values. Each library starts from its own cross
approximation of x. seemps has no convolution, so it goes through Fourier transforms.
"""

import argparse
import math
import os
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np
import power_law
from harness import best_time, duration, print_table, report
from numpy.typing import NDArray
from seemps.analysis.cross import BlackBoxLoadMPS, CrossStrategyDMRG, cross_dmrg
from seemps.analysis.mesh import IntegerInterval, Mesh, mps_to_mesh_matrix
from seemps.qft import iqft, qft, qft_flip
from seemps.state import DEFAULT_STRATEGY, MPS, Simplification, simplify
from threadpoolctl import threadpool_limits

PROGRAMS = [("bench", "timed_trains")]
TOLERANCE = 1e-12
# seemps compares squared norms.
STRATEGY = DEFAULT_STRATEGY.replace(
    tolerance=TOLERANCE**2,
    simplification_tolerance=TOLERANCE**2,
    simplify=Simplification.CANONICAL_FORM,
)
Cores = Sequence[NDArray[Any]]


@cache
def dense_vector(bits: int) -> power_law.Real:
    return power_law.entries(np.arange(2**bits), bits)


def svd(bits: int) -> Any:
    return MPS.from_vector(dense_vector(bits), [2] * bits, STRATEGY, normalize=False)


def cross(bits: int) -> Any:
    box = BlackBoxLoadMPS(
        lambda k: power_law.entries(k[0], bits),
        Mesh([IntegerInterval(0, 2**bits)]),
        mps_to_mesh_matrix([bits]),
        [2] * bits,
    )
    settings = CrossStrategyDMRG(tol=TOLERANCE, rng=np.random.default_rng(0))
    return cross_dmrg(box, settings).mps


vector = cache(cross)


def square(bits: int) -> Any:
    return simplify(vector(bits) * vector(bits), STRATEGY)


def fourier(bits: int) -> Any:
    return qft_flip(qft(vector(bits), STRATEGY)) * 2.0 ** (bits / 2)


def convolution(bits: int) -> Any:
    padded = MPS([np.array([1.0, 0.0]).reshape(1, 2, 1), *vector(bits)])
    spectrum = qft_flip(qft(padded, STRATEGY))
    product = simplify(spectrum * spectrum, STRATEGY)
    half, first, *rest = qft_flip(iqft(product, STRATEGY))
    return MPS([np.tensordot(half[:, 0], first, 1), *rest]) * 2.0 ** (bits / 2 + 0.5)


@dataclass(frozen=True)
class Outcome:
    seconds: float
    error: float
    rank: int


@dataclass(frozen=True)
class Work:
    name: str
    bits: int
    peer: Callable[[int], Any]
    exact: Callable[[power_law.Indices, int], NDArray[Any]]

    @cached_property
    def samples(self) -> tuple[power_law.Indices, NDArray[Any]]:
        indices = power_law.sample_indices(self.bits)
        return indices, self.exact(indices, self.bits)

    def judge(self, seconds: float, cores: Cores) -> Outcome:
        """Measures a train whose first core takes the lowest bit."""
        indices, exact = self.samples
        rows = np.ones((len(indices), 1))
        for bit, core in enumerate(cores):
            is_set = (indices[:, None] >> bit) & 1
            rows = np.where(is_set, rows @ core[:, 1], rows @ core[:, 0])
        error = np.abs(rows[:, 0] / exact - 1.0).max()
        return Outcome(seconds, error, max(core.shape[0] for core in cores))

    def by_seemps(self) -> Outcome:
        # The input is made outside the timing.
        (dense_vector if self.peer is svd else vector)(self.bits)
        with threadpool_limits(os.cpu_count()):
            parallel, _ = best_time(lambda: self.peer(self.bits))
        serial, state = best_time(lambda: self.peer(self.bits), 1.0)
        return self.judge(min(serial, parallel), [core.T for core in state][::-1])

    def by_qvolt(self, tolerance: float, seconds: float = 0.3) -> Outcome:
        # The input is as accurate as seemps's, or as the result if that is more.
        arguments = self.name, self.bits, tolerance, min(tolerance, 1e-11), seconds
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder) / "train.npz"
            figures = report(*PROGRAMS[0], *arguments, file)
            with np.load(file) as arrays:
                cores = [arrays[f"train/{bit}"] for bit in range(self.bits)]
        return self.judge(figures["seconds"], cores)

    def matching_tolerance(self, error: float) -> float:
        loosest = min(math.ceil(math.log10(error)) + 2, -3)
        ladder = (10.0**exponent for exponent in range(loosest, -14, -1))
        return next((t for t in ladder if self.by_qvolt(t, 0.0).error <= error), 1e-14)


WORKS = [
    Work("svd", 22, svd, power_law.entries),
    Work("cross", 28, cross, power_law.entries),
    Work("square", 28, square, power_law.square),
    Work("fourier", 28, fourier, power_law.fourier),
    Work("staged", 28, fourier, power_law.fourier),
    Work("convolution", 28, convolution, power_law.convolution),
]


def row(work: Work) -> dict[str, object]:
    theirs = work.by_seemps()
    tolerance = work.matching_tolerance(theirs.error)
    ours, tight = work.by_qvolt(tolerance), work.by_qvolt(TOLERANCE)
    return {
        "work": f"{work.name}, 2^{work.bits}",
        "seemps": duration(theirs.seconds),
        "its error": f"{theirs.error:.1e}",
        "its rank": theirs.rank,
        "qvolt": duration(ours.seconds),
        "error": f"{ours.error:.1e}",
        "rank": ours.rank,
        "tolerance": f"{tolerance:.0e}",
        "speed-up": f"{theirs.seconds / ours.seconds:.1f}",
        "qvolt at 1e-12": f"{duration(tight.seconds)}, error {tight.error:.0e}",
    }


def compare(options: argparse.Namespace) -> None:
    # Idle BLAS threads spin, which would slow qvolt down.
    with threadpool_limits(1):
        print_table("Tensor trains against seemps", [row(work) for work in WORKS])
