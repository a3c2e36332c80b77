//! The diagonal block, factored once by Gaussian elimination with scaled partial pivoting.

use crate::scalar::divide;
use crate::vector::check_output;
use crate::{Error, Result, Scalar};

/// The factors of P·A = L·U.
pub(super) struct Diagonal<T> {
    /// By rows: L without its ones, U, and on the diagonal the reciprocals of the pivots.
    factors: Vec<T>,
    /// The equation that stands in each row.
    equations: Vec<usize>,
}

impl<T: Scalar> Diagonal<T> {
    /// Factors the first entries of the d² columns.
    pub(super) fn new(d: usize, columns: &[Vec<T>]) -> Result<Self> {
        let first = |column: &Vec<T>| column.first().copied().unwrap_or(T::zero());
        let mut factors: Vec<T> = columns.iter().map(first).collect();
        // The sizes of the terms behind each entry tell cancellation from a choice of units.
        let mut terms: Vec<f64> = factors.iter().map(|a| a.modulus()).collect();
        let largest = |row: &[f64]| row.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let scales: Vec<f64> = terms.chunks(d).map(largest).collect();
        let noise = d as f64 * f64::EPSILON;
        let mut equations: Vec<usize> = (0..d).collect();
        for k in 0..d {
            let size = |row: usize| factors[row * d + k].modulus();
            let merit = |row: usize| size(row) / scales[equations[row]];
            let pivot = (k..d)
                .rev()
                .filter(|&row| size(row) > noise * terms[row * d + k])
                .max_by(|&a, &b| merit(a).total_cmp(&merit(b)))
                .ok_or(Error::Singular)?;
            equations.swap(k, pivot);
            for c in 0..d {
                factors.swap(k * d + c, pivot * d + c);
                terms.swap(k * d + c, pivot * d + c);
            }
            for row in k + 1..d {
                let multiplier = divide(factors[row * d + k], factors[k * d + k]);
                factors[row * d + k] = multiplier;
                let weight = multiplier.modulus();
                for c in k + 1..d {
                    let above = factors[k * d + c];
                    factors[row * d + c] -= multiplier * above;
                    terms[row * d + c] += weight * above.modulus();
                }
            }
            factors[k * d + k] = divide(T::one(), factors[k * d + k]);
            check_output(&factors[k * d..])?;
        }
        Ok(Self { factors, equations })
    }

    /// Writes the solution to `x`, given the right-hand side of each equation.
    #[inline]
    pub(super) fn solve(&self, rhs: impl Fn(usize) -> T, x: &mut [T]) {
        let d = x.len();
        let less = |from: T, a: &[T], x: &[T]| a.iter().zip(x).fold(from, |s, (&a, &x)| s - a * x);
        for (k, &equation) in self.equations.iter().enumerate() {
            x[k] = less(rhs(equation), &self.factors[k * d..], &x[..k]);
        }
        for k in (0..d).rev() {
            let row = &self.factors[k * d + k..];
            x[k] = less(x[k], &row[1..], &x[k + 1..]) * row[0];
        }
    }
}
