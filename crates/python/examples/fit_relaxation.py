"""Fits the order and the mass of D^alpha y = mass*y + f(t) to relaxation data.

The sample relaxes from y = 1 and is loaded again at t = 4. The data are simulated
from the closed form, with noise.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import curve_fit

import qvolt

Array = NDArray[np.float64]
ALPHA, MASS, NOISE = 0.65, -1.3, 2e-3
T_LOAD, T_END = 4.0, 10.0


def measure(t: Array) -> Array:
    loaded = np.maximum(t - T_LOAD, 0.0) ** ALPHA
    y = qvolt.mittag_leffler(MASS * t**ALPHA, ALPHA)
    y += loaded * qvolt.mittag_leffler(MASS * loaded, ALPHA, ALPHA + 1)
    return y + np.random.default_rng(0).normal(0.0, NOISE, t.size)


def model(t: Array, alpha: float, mass: float) -> Array:
    return qvolt.solve_linear(alpha, mass, 1.0, T_END, 2**14, f"step(t - {T_LOAD})")(t)


def fit() -> tuple[Array, Array]:
    """The order and the mass, and their standard errors."""
    t = np.linspace(0.05, T_END, 200)
    bounds = [0.05, -100.0], [0.99, 0.0]
    best, covariance = curve_fit(model, t, measure(t), [0.5, -0.5], bounds=bounds)
    return best, np.sqrt(np.diag(covariance))


if __name__ == "__main__":
    for name, true, value, error in zip(("alpha", "mass"), (ALPHA, MASS), *fit()):
        print(f"{name} = {value:.4f} +- {error:.4f}; the data came from {true}")
