//! The matrix of a right-hand side `A·y + F(t)`, found by probing, and the systems that it gives.

use super::super::stopped;
use super::add_multiple;
use crate::system::{System, max_abs};
use crate::{Cause, Error, Method, Result};

/// A probe this much larger than `F` gives `A` to rounding, and shows a faint nonlinearity.
const PROBE: f64 = (1u64 << 20) as f64;
/// The share of the terms' size by which `f` may differ from `A·y + F`.
const ROUNDING: f64 = 1e-10;

pub(super) struct Matrix {
    /// The entries that are not zero, each with its column.
    rows: Vec<Vec<(usize, f64)>>,
    /// The largest distance of one from the diagonal.
    band: usize,
    /// The largest terms of each equation that a check has seen.
    sizes: Vec<f64>,
}

fn not_linear(system: &System) -> Error {
    Error::Unsuitable {
        method: system.report.method,
        reason: "takes only linear equations A·y + F(t) with a constant matrix A, and this \
                 right-hand side is not one"
            .into(),
        alternative: Method::ChebyshevFull(Default::default()),
    }
}

/// Writes `F(t)`.
pub(super) fn forcing(system: &mut System, t: f64, zeros: &[f64], out: &mut [f64]) -> Result<()> {
    let Err(cause) = system.eval(t, zeros, out) else {
        return Ok(());
    };
    // A linear f that fails at zero fails at every state.
    let y0 = system.y0().to_vec();
    match system.eval(t, &y0, out) {
        Ok(()) => Err(not_linear(system)),
        Err(_) => Err(stopped(system, cause, t)),
    }
}

/// Writes `f` at a state that is not zero, where `F(t)` is known to be finite.
fn probe(system: &mut System, t: f64, y: &[f64], out: &mut [f64]) -> Result<()> {
    system.eval(t, y, out).map_err(|cause| match cause {
        Cause::Callback(_) => stopped(system, cause, t),
        _ => not_linear(system),
    })
}

impl Matrix {
    pub fn of(system: &mut System) -> Result<Self> {
        let (grid, mut y) = (system.grid, system.zeros());
        let time = |share: f64| grid.t_start + share * (grid.t_end - grid.t_start);
        let (mut at_zero, mut slope) = (y.clone(), y.clone());
        forcing(system, time(0.382), &y, &mut at_zero)?;
        let size = max_abs(&at_zero).clamp(1.0, 1e280).log2().ceil().exp2() * PROBE;
        let mut matrix = Self {
            rows: vec![Vec::new(); y.len()],
            band: 0,
            sizes: y.clone(),
        };
        for j in 0..y.len() {
            y[j] = size;
            probe(system, time(0.382), &y, &mut slope)?;
            y[j] = 0.0;
            for i in (0..y.len()).filter(|&i| slope[i] != at_zero[i]) {
                system.claim(16)?;
                matrix.rows[i].push((j, (slope[i] - at_zero[i]) / size));
                matrix.band = matrix.band.max(i.abs_diff(j));
            }
        }
        for (share, scale) in [(0.137, 1.0), (0.854, -1.0)] {
            let state = |j: usize| scale * (1.0 + 2.4 * j as f64).cos();
            matrix.check(
                system,
                time(share),
                &Vec::from_iter((0..y.len()).map(state)),
            )?;
        }
        matrix.sizes.fill(0.0);
        Ok(matrix)
    }

    /// Refuses the problem unless `f(t, y) = A·y + F(t)`.
    pub fn check(&mut self, system: &mut System, t: f64, y: &[f64]) -> Result<()> {
        let (mut at_zero, mut slope) = (system.zeros(), system.zeros());
        forcing(system, t, &slope, &mut at_zero)?;
        probe(system, t, y, &mut slope)?;
        for (i, row) in self.rows.iter().enumerate() {
            let terms = row
                .iter()
                .map(|&(j, entry)| entry * y[j])
                .chain([at_zero[i]]);
            self.sizes[i] = self.sizes[i].max(terms.clone().map(f64::abs).sum());
            slope[i] -= terms.sum::<f64>();
        }
        // F may be a difference of terms that are larger than anything seen so far.
        let floor = 1e-3 * max_abs(&self.sizes) + f64::MIN_POSITIVE / ROUNDING;
        let is_off = |(miss, size): (&f64, &f64)| miss.abs() > ROUNDING * (size + floor);
        if slope.iter().zip(&self.sizes).any(is_off) {
            return Err(not_linear(system));
        }
        Ok(())
    }

    /// `sum += A·y`.
    pub fn add_product(&self, y: &[f64], sum: &mut [f64]) {
        for (sum, row) in sum.iter_mut().zip(&self.rows) {
            *sum += row.iter().map(|&(j, entry)| entry * y[j]).sum::<f64>();
        }
    }

    /// The entries of `I − A ⊗ W`, whose unknowns go by component and then by point.
    pub fn coupled(&self, weights: &[Vec<f64>], mut add: impl FnMut(usize, usize, f64)) {
        let count = weights.len();
        for (i, row) in self.rows.iter().enumerate() {
            for (j, weights) in weights.iter().enumerate() {
                add(i * count + j, i * count + j, 1.0);
                for &(column, entry) in row {
                    for (k, weight) in weights.iter().enumerate() {
                        add(i * count + j, column * count + k, -entry * weight);
                    }
                }
            }
        }
    }

    /// The bytes that [`Self::solve`] takes for this many points.
    pub fn bytes(&self, count: usize) -> u128 {
        24 * (self.rows.len() * count) as u128 * ((self.band + 1) * count) as u128
    }

    /// Solves `Y_j − Σ_k W_jk·A·Y_k = known_j` in place, by elimination within the band. A singular
    /// system leaves values that are not finite.
    pub fn solve(&self, weights: &[Vec<f64>], known: &mut [f64]) {
        let (count, dim, size) = (weights.len(), self.rows.len(), known.len());
        let place = |unknown: usize| unknown % count * dim + unknown / count;
        let mut x: Vec<_> = (0..size).map(|unknown| known[place(unknown)]).collect();
        // Row i holds the columns from i − half to i + 2·half, as pivoting widens the upper band.
        let half = (self.band + 1) * count - 1;
        let at = |row: usize, column: usize| 3 * half * row + half + column;
        let mut band = vec![0.0; size * (3 * half + 1)];
        self.coupled(weights, |row, column, entry| band[at(row, column)] += entry);
        let end = |k: usize, reach: usize| size.min(k + reach + 1);
        for k in 0..size {
            let height = |&row: &usize| band[at(row, k)].abs();
            let tallest = (k..end(k, half)).max_by(|a, b| height(a).total_cmp(&height(b)));
            let (tallest, width) = (tallest.unwrap_or(k), end(k, 2 * half) - k);
            (k..k + width).for_each(|j| band.swap(at(k, j), at(tallest, j)));
            x.swap(k, tallest);
            for row in k + 1..end(k, half) {
                let (above, own) = band.split_at_mut(at(row, k));
                let pivot = &above[at(k, k)..][..width];
                let factor = own[0] / pivot[0];
                add_multiple(own, -factor, pivot);
                x[row] -= factor * x[k];
            }
        }
        for k in (0..size).rev() {
            let rest = super::dot(&band[at(k, k) + 1..], &x[k + 1..end(k, 2 * half)]);
            x[k] = (x[k] - rest) / band[at(k, k)];
            known[place(k)] = x[k];
        }
    }
}
