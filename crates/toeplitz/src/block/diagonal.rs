//! The diagonal block, factored once.

use crate::{Error, Lu, Result, Scalar};

/// Each equation is scaled to size 1, so that its units do not choose the pivots.
pub(super) struct Diagonal<T> {
    scales: Vec<f64>,
    factors: Lu<T>,
}

impl<T: Scalar> Diagonal<T> {
    /// Factors the first entries of the d² columns.
    pub(super) fn new(d: usize, columns: &[Vec<T>]) -> Result<Self> {
        let entry = |i: usize, j: usize| columns[i * d + j].first().copied().unwrap_or(T::zero());
        let largest = |i| {
            (0..d)
                .map(|j| entry(i, j).modulus())
                .fold(f64::MIN_POSITIVE, f64::max)
        };
        // Powers of two scale without rounding.
        let scales: Vec<f64> = (0..d)
            .map(|i| (-largest(i).log2().floor()).exp2())
            .collect();
        let factors = Lu::of(d, |i, j| entry(i, j) * scales[i]);
        let factors = factors
            .filter(|lu| !lu.has_lost_a_pivot())
            .ok_or(Error::Singular)?;
        Ok(Self { scales, factors })
    }

    /// Writes the solution to `x`, given the right-hand side of each equation.
    #[inline]
    pub(super) fn solve(&self, rhs: impl Fn(usize) -> T, x: &mut [T]) {
        for (equation, (x, &scale)) in x.iter_mut().zip(&self.scales).enumerate() {
            *x = rhs(equation) * scale;
        }
        self.factors.solve(x);
    }
}
