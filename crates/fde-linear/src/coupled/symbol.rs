//! The matrix of generating functions, `M(s) = I − Σ a·W_q(s)`.

use num_complex::Complex64;
use qvolt_toeplitz::{Lu, Scalar};

use super::{Coupled, Equations};
use crate::symbol::Symbols;
use crate::{Error, Result};

impl Equations {
    /// The factors of `M`, from `W` of each rule, unless it is singular.
    fn factors<T: Scalar>(&self, lags: impl Fn(usize) -> T) -> Option<Lu<T>> {
        let dim = self.dim();
        let mut matrix = Lu::new(dim);
        matrix
            .entries
            .iter_mut()
            .step_by(dim + 1)
            .for_each(|x| *x = T::one());
        for (term, column) in &self.couplings {
            matrix.entries[term.row * dim + column] -= lags(term.rule) * term.coefficient;
        }
        matrix.factor().then_some(matrix)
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
        self.factors(|rule| lags[rule])
            .map_or(f64::NEG_INFINITY.into(), |lu| {
                Complex64::new(lu.pivots().map(f64::ln).sum(), lu.determinant_sign.arg())
            })
    }

    /// Divides by the diagonal block of the system.
    pub(super) fn diagonal_solve(&self, values: &mut [f64]) -> Result<()> {
        let is_regular = |lu: &Lu| lu.pivots().all(|pivot| pivot > 8.0 * f64::EPSILON);
        let step = self.grid.step_size();
        self.factors(|_| 1.0)
            .filter(is_regular)
            .ok_or(Error::SingularDiagonal { step })?
            .solve(values);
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
        match equations.factors(|rule| symbols[rule].lags + 1.0) {
            Some(lu) => sides.chunks_exact_mut(dim).for_each(|side| lu.solve(side)),
            None => sides.fill(f64::NAN.into()),
        }
        sides
    }
}
