"""The vector x(k) = 1/sqrt(k + 1), and exact entries of its transforms."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import binom, zeta

Indices = NDArray[np.int64]
Real = NDArray[np.float64]
Complex = NDArray[np.complex128]


def sample_indices(bits: int) -> Indices:
    """Both ends of every dyadic block and 64 points inside, and their mirror images."""
    rng = np.random.default_rng(0)
    blocks = [
        [2**bit - 1, 2**bit, *rng.integers(2**bit, 2 ** (bit + 1), 64)]
        for bit in range(bits)
    ]
    return np.unique([blocks, 2**bits - 1 - np.array(blocks)])


def entries(indices: Indices, bits: int) -> Real:
    return 1.0 / np.sqrt(indices + 1.0)


def square(indices: Indices, bits: int) -> Real:
    return np.reciprocal(indices + 1.0)


def fourier(indices: Indices, bits: int) -> Complex:
    """x is an integral of exponentials exp(-t k), whose transforms are geometric sums.

    The trapezoidal rule in log t is exact to rounding at this step.
    """
    size, step = 2**bits, 0.125
    t = np.exp(np.arange(-120.0, 4.0, step))
    weights = step * np.sqrt(t / np.pi) * np.exp(-t)
    turns = np.where(indices > size // 2, indices - size, indices) / size
    return (np.expm1(-size * t) / np.expm1(-t - 2j * np.pi * turns[:, None])) @ weights


def convolution(indices: Indices, bits: int) -> Real:
    """Plain sums, then the Euler-Maclaurin series for singular ends."""
    orders = np.arange(6)
    coefficients = 2.0 * binom(orders - 0.5, orders) * zeta(0.5 - orders)

    def entry(m: int) -> float:
        if m < 1000:
            return np.sum((np.arange(1, m) * np.arange(m - 1, 0, -1)) ** -0.5)
        return np.pi + coefficients @ m ** (-0.5 - orders)

    return np.array([entry(index + 2) for index in indices])
