//! A sequence on one dyadic block, as a Chebyshev series.

use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::LazyLock;

use qvolt_tt::Scalar;

/// Enough for 16 digits of any power of `k` from −2 on.
pub(crate) const DEGREES: usize = 22;

/// Each Chebyshev polynomial at each point. Whole turns are taken off exactly: they would cost digits.
static COSINES: LazyLock<[[f64; DEGREES]; DEGREES]> = LazyLock::new(|| {
    let angle =
        |quarter_steps: usize| PI * (quarter_steps % (4 * DEGREES)) as f64 / (2 * DEGREES) as f64;
    from_fn(|degree| from_fn(|i| angle(degree * (2 * i + 1)).cos()))
});

/// The Chebyshev points of `[1, 2]`.
pub(crate) fn chebyshev_points() -> [f64; DEGREES] {
    COSINES[1].map(|x| 1.5 + 0.5 * x)
}

pub(crate) struct Block<T> {
    start: f64,
    coefficients: [T; DEGREES],
}

impl<T: Scalar> Block<T> {
    /// The polynomial with these values at `start` times the [`chebyshev_points`].
    pub fn through(start: f64, values: &[T; DEGREES]) -> Self {
        let coefficient = |degree: usize| {
            let sum: T = values
                .iter()
                .zip(&COSINES[degree])
                .map(|(&y, &cosine)| y * cosine)
                .sum();
            sum * (if degree == 0 { 1.0 } else { 2.0 } / DEGREES as f64)
        };
        Self {
            start,
            coefficients: from_fn(coefficient),
        }
    }

    /// Clenshaw's recurrence, on the even and the odd degrees side by side.
    pub fn at(&self, k: f64) -> T {
        let x = 2.0 * k / self.start - 3.0;
        let double = 4.0 * x * x - 2.0;
        let (mut last, mut before) = ([T::from(0.0); 2], [T::from(0.0); 2]);
        for pair in self.coefficients.rchunks_exact(2) {
            (last, before) = ([0, 1].map(|i| pair[i] - before[i] + last[i] * double), last);
        }
        last[0] - before[0] * (0.5 * double) + (last[1] - before[1]) * x
    }
}
