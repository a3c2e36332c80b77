//! The functions that stand for the solution on one cell, with their collocation points.

use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

use qvolt_toeplitz::Lu;

use crate::exponents::{SAME, smallest_sums};
use crate::interpolation::lagrange;

/// The most functions on a cell. Double precision tells fewer powers apart.
pub(super) const MOST: usize = 64;
/// A power that the others give to within this is left out.
const DEPENDENT: f64 = 1e-14;
/// Of the series of `exp(ν·ln x)`, for `ν < 8` and `x ≤ 2`.
const TERMS: usize = 40;

/// The distinct `i + jα` below `order`.
pub(super) fn exponents(alpha: f64, order: usize) -> Vec<f64> {
    let bound = (order * (order + 1)) as f64 / (2.0 * alpha);
    let mut sums = smallest_sums(&[alpha], bound as usize + order + 1);
    sums.retain(|&sum| sum < order as f64 - SAME);
    sums
}

enum Basis {
    /// `s^ν`, on the first cell.
    Powers(Vec<f64>),
    /// The divided differences in `ν` of `(t/t_start)^ν`, on a later cell. They span the powers of
    /// `t`, and are near the powers of `s` where the powers of `t` are near each other.
    Differences { exponents: Vec<f64>, growth: f64 },
}

impl Basis {
    fn write(&self, s: f64, out: &mut [f64]) {
        match self {
            Self::Powers(exponents) => {
                (out.iter_mut().zip(exponents)).for_each(|(out, &power)| *out = s.powf(power));
            }
            Self::Differences { exponents, growth } => {
                let log = (growth * s).ln_1p();
                // The complete symmetric polynomials in the exponents so far, of each degree.
                let mut symmetric = [0.0; TERMS];
                symmetric[0] = 1.0;
                for (k, (out, power)) in out.iter_mut().zip(exponents).enumerate() {
                    let (mut sum, mut factor) = (1.0, 1.0);
                    for q in 1..TERMS {
                        symmetric[q] += power * symmetric[q - 1];
                        factor *= log / (k + q) as f64;
                        sum += factor * symmetric[q];
                    }
                    *out = sum * (log / growth).powi(k as i32);
                }
            }
        }
    }
}

pub(super) struct Space {
    /// In the time since the start.
    pub span: Range<f64>,
    /// As shares `s` of the span.
    pub points: Vec<f64>,
    /// Unless it holds polynomials: a basis, and the factors of its values at the points.
    basis: Option<(Basis, Lu)>,
}

impl Space {
    pub fn polynomials(span: Range<f64>, points: Vec<f64>) -> Self {
        Self {
            span,
            points,
            basis: None,
        }
    }

    /// The powers of `t` at equally spaced inner points, unless they are singular there.
    pub fn powers(span: Range<f64>, exponents: &[f64]) -> Option<Self> {
        let (count, exponents) = (exponents.len(), exponents.to_vec());
        let points = (1..=count).map(|j| j as f64 / (count + 1) as f64).collect();
        let growth = (span.end - span.start) / span.start;
        let basis = match span.start {
            0.0 => Basis::Powers(exponents),
            _ => Basis::Differences { exponents, growth },
        };
        Self::of(span, points, basis)
    }

    /// The powers of `t` up to `end`, at Chebyshev points in `t^α`. Elimination with complete
    /// pivoting picks as many powers and points as are independent.
    pub fn independent_powers(end: f64, exponents: &[f64], alpha: f64) -> Option<Self> {
        let count = exponents.len();
        let point = |j: usize| {
            (FRAC_PI_2 * j as f64 / count as f64)
                .sin()
                .powf(2.0 / alpha)
        };
        let candidates: Vec<_> = (1..=count).map(point).collect();
        let row = |s: &f64| Vec::from_iter(exponents.iter().map(|&power| s.powf(power)));
        let mut rest: Vec<_> = candidates.iter().map(row).collect();
        let (mut points, mut powers) = (Vec::new(), Vec::new());
        while points.len() < MOST {
            let places = (0..count).flat_map(|i| (0..count).map(move |k| (i, k)));
            let size = |&(i, k): &(usize, usize)| rest[i][k].abs();
            let (i, k) = places.max_by(|a, b| size(a).total_cmp(&size(b)))?;
            if size(&(i, k)) < DEPENDENT {
                break;
            }
            points.push(candidates[i]);
            powers.push(exponents[k]);
            let pivot = rest[i].clone();
            for row in &mut rest {
                let factor = row[k] / pivot[k];
                super::add_multiple(row, -factor, &pivot);
                row[k] = 0.0;
            }
        }
        Self::of(0.0..end, points, Basis::Powers(powers))
    }

    fn of(span: Range<f64>, points: Vec<f64>, basis: Basis) -> Option<Self> {
        let count = Some(points.len()).filter(|&count| count <= MOST)?;
        let mut values = vec![[0.0; MOST]; count];
        (values.iter_mut().zip(&points)).for_each(|(row, &s)| basis.write(s, row));
        let lu = Lu::of(count, |k, j| values[j][k])?;
        Some(Self {
            span,
            points,
            basis: Some((basis, lu)),
        })
    }

    /// The time since the start of a collocation point.
    pub fn time(&self, j: usize) -> f64 {
        match self.points[j] {
            1.0 => self.span.end,
            s => self.span.start + s * (self.span.end - self.span.start),
        }
    }

    /// The weights that interpolate from the points. Each set is solved for: the coefficients of a
    /// Lagrange basis in the powers would be huge, and cancel.
    pub fn interpolation(&self, elapsed: f64) -> [f64; MOST] {
        let s = (elapsed - self.span.start) / (self.span.end - self.span.start);
        let (mut all, count) = ([0.0; MOST], self.points.len());
        let weights = &mut all[..count];
        match &self.basis {
            Some((basis, lu)) => {
                basis.write(s, weights);
                lu.solve(weights);
            }
            None => (0..count).for_each(|k| weights[k] = lagrange(|i| self.points[i], count, k, s)),
        }
        all
    }

    /// Parts of the span, none longer than its distance from the start time. On the first cell they
    /// stop where the rest is below rounding for every point.
    pub fn panels(&self) -> Vec<Range<f64>> {
        let earliest = self.points.iter().fold(1.0, |min: f64, &s| min.min(s));
        let negligible = (1e-17 * earliest * self.span.end).max(1e-300);
        let lowest = if self.span.start > 0.0 {
            self.span.start
        } else {
            negligible
        };
        let (mut panels, mut end) = (Vec::new(), self.span.end);
        while end > lowest {
            let start = lowest.max(0.5 * end);
            panels.push(start..end);
            end = start;
        }
        panels
    }
}
