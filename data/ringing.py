"""Writes linear-ringing.csv: the unforced rule with h = 1, by substitution in 60 digits."""

from operator import mul

from mpmath import gamma, mp, mpf

STEPS = 4096
INDICES = [1, 2, 17, 32, 33, 34, 63, 64, 65, 200, 1001, 2047, 2049, 4096]
# Sums of products of integers are much faster than those of mpmath's numbers.
ONE = 1 << 200


def relaxation(alpha: mpf, mass: mpf) -> list[int]:
    """The solution with y(0) = 1, in units of 1/ONE."""
    power = [mpf(p) ** (alpha + 1) for p in range(STEPS + 2)]
    lags = [int(ONE * (power[p - 1] - 2 * power[p] + power[p + 1])) for p in range(1, STEPS + 1)]
    stiffness = mass / gamma(alpha + 2)
    y = [ONE]
    for j in range(1, STEPS + 1):
        start = power[j - 1] - (j - alpha - 1) * power[j] / j
        history = mpf(sum(map(mul, lags, y[:0:-1]))) / ONE**2
        y.append(int(ONE * (1 + stiffness * (history + start)) / (1 - stiffness)))
    return y


def main() -> None:
    mp.dps = 60
    print("alpha,mass,index,y")
    for alpha, mass in [(0.99, -1e4), (0.999, -0.05), (0.999, -30.0), (0.9999, -0.01), (0.9999, -1e9)]:
        y = relaxation(mpf(alpha), mpf(mass))
        for j in INDICES:
            print(f"{alpha},{mass},{j},{y[j] / ONE!r}")


if __name__ == "__main__":
    main()
