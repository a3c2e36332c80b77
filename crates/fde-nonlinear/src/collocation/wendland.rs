//! Wendland's functions, and the Cholesky factor of their matrix on equal steps.

use super::{Kernelized, dot};
use crate::{Error, Method, Result};

/// At 1e13 the results of Rosenfeld and Dixon (2021) keep five digits of their error, and at 1e17
/// none of their value.
const MAX_CONDITION: f64 = 1e14;
const USUAL_SMOOTHNESS: u32 = 6;

/// `(1 − x)^power·Σ coefficients[k]·x^k` up to `x = 1`. Expanded, it would lose six digits.
pub(super) struct Wendland {
    power: i32,
    coefficients: Vec<f64>,
}

impl Wendland {
    /// `φ_(3,r)`: the function `(1 − x)^(r+2)`, after `φ ← ∫ₓ¹ tφ(t) dt` has been applied `r` times.
    fn new(smoothness: u32) -> Self {
        let (mut power, mut coefficients) = (smoothness as i32 + 2, vec![1.0]);
        for _ in 0..smoothness {
            power += 1;
            coefficients.insert(0, 0.0);
            let mut above = 0.0;
            for (k, own) in coefficients.iter_mut().enumerate().rev() {
                *own = (*own + (k + 1) as f64 * above) / (f64::from(power) + k as f64);
                above = *own;
            }
            coefficients.iter_mut().for_each(|own| *own /= above);
        }
        Self {
            power,
            coefficients,
        }
    }

    pub fn differentiate(&mut self) {
        for k in 0..self.coefficients.len() {
            let above = self.coefficients.get(k + 1).unwrap_or(&0.0) * (k + 1) as f64;
            self.coefficients[k] =
                above - (f64::from(self.power) + k as f64) * self.coefficients[k];
        }
        self.power -= 1;
    }

    pub fn at(&self, x: f64) -> f64 {
        if x >= 1.0 {
            return 0.0;
        }
        let polynomial = (self.coefficients.iter().rev()).fold(0.0, |sum, own| sum * x + own);
        polynomial * (1.0 - x).powi(self.power)
    }
}

/// `L` of `G = L·Lᵀ`, where `G_ij = φ(|i − j|/radius)`. Its leading blocks factor those of `G`.
pub(super) struct Factor {
    pub kernel: Wendland,
    /// In steps.
    pub radius: f64,
    /// The band of each row, which ends at the diagonal.
    rows: Vec<Vec<f64>>,
}

impl Factor {
    /// For `steps + 1` points, with a smoothness of at least `least`. `claim` is told the bytes.
    pub fn new(
        parameters: Kernelized,
        (steps, step): (u64, f64),
        least: u32,
        claim: impl FnOnce(u128) -> Result<()>,
    ) -> Result<Self> {
        let mut radius = steps as f64;
        if let Some(support) = parameters.support.map(|bits| bits.value()) {
            radius = support / step;
            let expected = format_args!("finite, and at least four steps of {step:?}");
            Error::require(
                radius > 3.999 && radius.is_finite(),
                "support",
                support,
                expected,
            )?;
        }
        let choices = match parameters.smoothness {
            Some(given) => {
                let expected = format_args!("from {least} to 10");
                Error::require((least..=10).contains(&given), "smoothness", given, expected)?;
                given..=given
            }
            None => least..=USUAL_SMOOTHNESS.max(least),
        };
        let (points, lowest) = (steps as usize + 1, *choices.start());
        let band = (radius.ceil() as usize).min(points);
        // The first rows cost little, and show most matrices that are ill-conditioned.
        let is_hopeful = |&r: &u32| Self::of(r, radius, band, points.min(64)).is_some();
        let hopeful: Vec<_> = choices.rev().filter(is_hopeful).collect();
        if !hopeful.is_empty() {
            claim(8 * points as u128 * (band as u128 + 4))?;
        }
        let found = hopeful
            .into_iter()
            .find_map(|r| Self::of(r, radius, band, points));
        found.ok_or_else(|| Error::Unsuitable {
            method: Method::Kernelized(parameters),
            reason: format!(
                "is ill-conditioned beyond {MAX_CONDITION:e} at smoothness {lowest} with a support of \
                 {radius:.0} steps, and needs fewer steps, less smoothness or a smaller support"
            ),
            alternative: Method::Pc3,
        })
    }

    fn of(smoothness: u32, radius: f64, band: usize, points: usize) -> Option<Self> {
        let mut factor = Self {
            kernel: Wendland::new(smoothness),
            radius,
            rows: Vec::new(),
        };
        let entry = |lag: usize| factor.kernel.at(lag as f64 / radius);
        let column: Vec<_> = (0..band.min(points)).map(entry).collect();
        // A constant vector is near the largest eigenvector, and an alternating one near the least.
        let stride = band.div_ceil(1024);
        let largest = stride as f64 * (0..band).step_by(stride).map(entry).sum::<f64>();
        let (mut alternating, mut square) = (Vec::new(), 0.0);
        for i in 0..points {
            let first = (i + 1).saturating_sub(band);
            let mut row: Vec<_> = (first..=i).map(|j| column[i - j]).collect();
            let (pivot, before) = row.split_last_mut()?;
            factor.forward(first, before);
            *pivot = (*pivot - dot(before, before)).sqrt();
            factor.rows.push(row);
            let sign = if i.is_multiple_of(2) { 1.0 } else { -1.0 };
            let next = (sign - factor.before_diagonal(i, &alternating)) / factor.diagonal(i);
            alternating.push(next);
            square += next * next;
            if !(..=MAX_CONDITION).contains(&(largest * square / (i + 1) as f64)) {
                return None;
            }
        }
        Some(factor)
    }

    pub fn diagonal(&self, i: usize) -> f64 {
        self.rows[i][self.rows[i].len() - 1]
    }

    /// `Σ L_ij·x_j` over the columns just before the diagonal, as many as `x` has.
    pub fn before_diagonal(&self, i: usize, x: &[f64]) -> f64 {
        let row = &self.rows[i][..self.rows[i].len() - 1];
        let count = row.len().min(x.len());
        let (row, row_rest) = row[row.len() - count..].as_chunks::<4>();
        let (x, x_rest) = x[x.len() - count..].as_chunks::<4>();
        let mut lanes = [0.0; 4];
        for (row, x) in row.iter().zip(x) {
            (0..4).for_each(|k| lanes[k] += row[k] * x[k]);
        }
        lanes.iter().sum::<f64>() + dot(row_rest, x_rest)
    }

    /// `x ← L⁻¹x`, for entries from `first` on that follow zeros.
    pub fn forward(&self, first: usize, x: &mut [f64]) {
        for k in 0..x.len() {
            x[k] = (x[k] - self.before_diagonal(first + k, &x[..k])) / self.diagonal(first + k);
        }
    }

    /// `x ← G⁻¹x`.
    pub fn solve(&self, x: &mut [f64]) {
        self.forward(0, x);
        for (i, row) in self.rows.iter().enumerate().rev() {
            x[i] /= self.diagonal(i);
            let own = x[i];
            super::add_multiple(&mut x[i + 1 - row.len()..i], -own, row);
        }
    }
}
