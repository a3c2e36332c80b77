//! The generating functions of the weights, at `z = exp(−s)`.
//!
//! They are made of polylogarithms, and for `|s| < 2π`
//!
//! `Li_(−α)(z) = Γ(1+α)·s^(−α−1) + Q(s)`, with `Q(s) = Σ ζ(−α−k)·(−s)^k/k!`,
//!
//! while `Li_(−α−1)` is minus its derivative. `W = 4·sinh²(s/2)·Li_(−α−1)` generates the `w_p`, and
//! `C = (z−1)·Li_(−α−1) + (α+1)·Li_(−α)` the `c_j`. The singular parts of `C` cancel, so they are
//! subtracted as series.

use std::f64::consts::TAU;

use num_complex::Complex64;
use qvolt_special::zeta;

use crate::Weights;

/// The series in `s` serve up to this `|Re s|`. To the right of it `|z|` is small.
pub(crate) const REACH: f64 = 1.5;
/// Enough terms of `Q″` at `s = REACH + iπ`.
const TERMS: usize = 88;
/// Enough powers of a `z` beyond the reach.
const POWERS: usize = 40;

/// The generating functions at one point.
#[derive(Clone, Copy, Default)]
pub(crate) struct Symbols {
    /// `W − 1`.
    pub lags: Complex64,
    /// `dW/ds`.
    pub slope: Complex64,
    /// `C`.
    pub starts: Complex64,
    /// `C − W/2`, in which the leading powers of `s` have cancelled.
    pub centred_starts: Complex64,
    /// `(α+1)·Li_(−α)`, which generates the row sums of the rule.
    pub row_sums: Complex64,
    /// `z/(1−z) + 1/2`.
    pub centred_ones: Complex64,
}

pub(crate) struct Generating {
    alpha: f64,
    /// `Γ(α+2)`.
    gamma: f64,
    /// The coefficients of `Q`.
    regular: [f64; TERMS],
    /// `w_j`, `c_j` and their row sum, from `j = 1` on.
    leading: [[f64; 3]; POWERS],
}

impl Generating {
    pub fn new(alpha: f64, weights: &Weights) -> Self {
        let mut factor = 1.0;
        let regular = std::array::from_fn(|k| {
            let coefficient = zeta(-alpha - k as f64) * factor;
            factor /= -(k as f64 + 1.0);
            coefficient
        });
        Self {
            alpha,
            gamma: libm::tgamma(alpha + 2.0),
            regular,
            leading: std::array::from_fn(|k| {
                let j = k as u64 + 1;
                [
                    weights.lag(j),
                    weights.start(j),
                    (alpha + 1.0) * (j as f64).powf(alpha),
                ]
            }),
        }
    }

    /// `W(−1)`.
    pub fn at_nyquist(&self) -> f64 {
        1.0 + self.at(Complex64::new(0.0, TAU / 2.0)).lags.re
    }

    /// For `Re s ≥ −REACH` and `|Im s|` up to about `π`, off the negative real axis.
    pub fn at(&self, s: Complex64) -> Symbols {
        if s.re > REACH {
            return self.near_zero((-s).exp());
        }
        let (radius, angle) = s.to_polar();
        let singular =
            Complex64::from_polar(self.gamma * radius.powf(-self.alpha), -self.alpha * angle);
        let terms = TERMS.min(3 + (50.0 / (TAU / radius).ln()) as usize);

        // Horner's rule for Q, Q′ and Q″/2.
        let [mut q, mut q1, mut q2] = [Complex64::ZERO; 3];
        for &coefficient in self.regular[..terms].iter().rev() {
            (q, q1, q2) = (q * s + coefficient, q1 * s + q, q2 * s + q1);
        }
        // `even` is 2·(cosh s − 1)/s², and `odd` is (sinh s − s)/s³.
        let square = s * s;
        let [mut even, mut odd] = [Complex64::ONE; 2];
        for k in (1..terms.min(18)).rev().map(|k| 2.0 * k as f64) {
            even = even * square * ((k + 1.0) * (k + 2.0)).recip() + 1.0;
            odd = odd * square * ((k + 2.0) * (k + 3.0)).recip() + 1.0;
        }
        odd /= 6.0;

        let (reciprocal, sinhc) = (
            Complex64::from_polar(radius.recip(), -angle),
            1.0 + square * odd,
        );
        let lags = even * (singular - square * q1);
        let centred_ones = sinhc / even * reciprocal;
        let centred_starts = s * (sinhc * q1 - singular * odd) + q * (self.alpha + 1.0);
        Symbols {
            lags: lags - 1.0,
            slope: 2.0 * lags * centred_ones
                - even * (singular * reciprocal * (self.alpha + 2.0) + 2.0 * square * q2),
            starts: centred_starts + lags / 2.0,
            centred_starts,
            row_sums: singular * reciprocal + q * (self.alpha + 1.0),
            centred_ones,
        }
    }

    /// For `|z| ≤ exp(−REACH)`, by the defining sums.
    fn near_zero(&self, z: Complex64) -> Symbols {
        let mut sums = Symbols::default();
        for (k, [lag, start, row_sum]) in self.leading.iter().enumerate().rev() {
            sums.lags = (sums.lags + lag) * z;
            sums.slope = (sums.slope - (k as f64 + 1.0) * lag) * z;
            sums.starts = (sums.starts + start) * z;
            sums.row_sums = (sums.row_sums + row_sum) * z;
        }
        Symbols {
            centred_starts: sums.starts - (sums.lags + 1.0) / 2.0,
            centred_ones: z / (1.0 - z) + 0.5,
            ..sums
        }
    }
}
