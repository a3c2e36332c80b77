//! The matrix of generating functions, `M(s) = I − Σ a·W_q(s)`.

use num_complex::Complex64;

use super::{Coupled, Equations};
use crate::symbol::Symbols;
use crate::{Error, Result};

impl Equations {
    /// `M` by rows, from `W` of each rule.
    fn matrix(&self, lags: impl Fn(usize) -> Complex64) -> Vec<Complex64> {
        let dim = self.dim();
        let mut matrix = vec![Complex64::ZERO; dim * dim];
        matrix
            .iter_mut()
            .step_by(dim + 1)
            .for_each(|x| *x = Complex64::ONE);
        for (term, column) in &self.couplings {
            matrix[term.row * dim + column] -= term.coefficient * lags(term.rule);
        }
        matrix
    }

    /// `ln det M`, from `W` of each rule. Its imaginary part is only good modulo `2π`.
    pub(super) fn log_determinant(&self, lags: impl Fn(&super::Rule) -> Complex64) -> Complex64 {
        let is_coupled = |rule: usize| self.couplings.iter().any(|(term, _)| term.rule == rule);
        let value = |(place, rule)| {
            if is_coupled(place) {
                lags(rule)
            } else {
                Complex64::ZERO
            }
        };
        let lags: Vec<Complex64> = self.rules.iter().enumerate().map(value).collect();
        let mut matrix = self.matrix(|rule| lags[rule]);
        let sign = eliminate(self.dim(), &mut matrix, &mut []);
        let pivots = matrix.iter().step_by(self.dim() + 1);
        pivots.chain([&sign.into()]).map(|pivot| pivot.ln()).sum()
    }

    /// Divides by the diagonal block of the system.
    pub(super) fn diagonal_solve(&self, values: &mut [f64]) -> Result<()> {
        let mut matrix = self.matrix(|_| Complex64::ONE);
        let mut sides: Vec<Complex64> = values.iter().map(Complex64::from).collect();
        eliminate(self.dim(), &mut matrix, &mut sides);
        if matrix
            .iter()
            .step_by(self.dim() + 1)
            .any(|pivot| pivot.re.abs() <= 8.0 * f64::EPSILON)
        {
            return Err(Error::SingularDiagonal {
                step: self.grid.step(),
            });
        }
        values
            .iter_mut()
            .zip(sides)
            .for_each(|(value, side)| *value = side.re);
        Ok(())
    }
}

impl Coupled {
    /// The damped generating functions at `s`: each component of the response to the initial data,
    /// then each component of the kernel of each forcing.
    pub(super) fn responses(&self, s: Complex64, first_forcings: &[f64]) -> Vec<Complex64> {
        let (equations, dim) = (&self.equations, self.equations.dim());
        let symbols: Vec<Symbols> = equations
            .rules
            .iter()
            .map(|rule| rule.generating.at(s + self.shift()))
            .collect();
        let mut sides = vec![Complex64::ZERO; dim * (1 + equations.inputs.len())];
        for term in &equations.powers {
            sides[term.row] += term.coefficient * symbols[term.rule].row_sums;
        }
        for (place, ((term, _), first)) in equations.inputs.iter().zip(first_forcings).enumerate() {
            sides[term.row] += term.coefficient * first * symbols[term.rule].starts;
            sides[(place + 1) * dim + term.row] =
                term.coefficient * (symbols[term.rule].lags + 1.0);
        }
        // Entry `k` belongs to grid index `k + 1`.
        let advance = (s + self.rate).exp();
        sides[..dim].iter_mut().for_each(|side| *side *= advance);
        eliminate(
            dim,
            &mut equations.matrix(|rule| symbols[rule].lags + 1.0),
            &mut sides,
        );
        sides
    }
}

/// Gaussian elimination with partial pivoting. It leaves the pivots on the diagonal and the
/// solutions in the runs of `sides`, and returns the sign of the row exchanges.
fn eliminate(dim: usize, matrix: &mut [Complex64], sides: &mut [Complex64]) -> f64 {
    let mut sign = 1.0;
    for k in 0..dim {
        let height = |row: &usize| matrix[row * dim + k].l1_norm();
        let best = (k..dim)
            .max_by(|a, b| height(a).total_cmp(&height(b)))
            .unwrap_or(k);
        if best != k {
            (0..dim).for_each(|j| matrix.swap(k * dim + j, best * dim + j));
            sides
                .chunks_exact_mut(dim)
                .for_each(|side| side.swap(k, best));
            sign = -sign;
        }
        let (done, below) = matrix.split_at_mut((k + 1) * dim);
        let (pivot_row, reciprocal) = (&done[k * dim..], done[k * dim + k].finv());
        for (row, i) in below
            .chunks_exact_mut(dim)
            .zip(k + 1..)
            .filter(|(row, _)| row[k] != Complex64::ZERO)
        {
            let factor = row[k] * reciprocal;
            row.iter_mut()
                .zip(pivot_row)
                .skip(k + 1)
                .for_each(|(x, above)| *x -= factor * above);
            sides
                .chunks_exact_mut(dim)
                .for_each(|side| side[i] -= factor * side[k]);
        }
    }
    for side in sides.chunks_exact_mut(dim) {
        for (k, row) in matrix.chunks_exact(dim).enumerate().rev() {
            let known: Complex64 = row.iter().zip(&*side).skip(k + 1).map(|(a, x)| a * x).sum();
            side[k] = (side[k] - known) * row[k].finv();
        }
    }
    sign
}
