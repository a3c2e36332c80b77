//! A linear-time test of a solution: a few rows of its residual, by direct sums.

use std::ops::Range;

use crate::Scalar;
use crate::substitution::System;
use crate::vector::{reduce, reversed_dot};

/// How many times the expected rounding error a residual may be.
const ALLOWANCE: f64 = 16.0;
/// Terms summed in one go.
const RUN: usize = 256;

/// The residual of two adjacent rows, and what rounding alone would leave there.
#[derive(Clone, Copy)]
pub(crate) struct Residual {
    size: f64,
    rounding: f64,
}

impl Residual {
    /// Measures the last two rows of A·`x` − `rhs`, where `x` has at least three entries.
    ///
    /// Two rows, because an oscillating residual may vanish in one. `spread` is the 2-norm of the
    /// column's tail over the square root of its length, times the 2-norm of `x`: an FFT product
    /// spreads an error of that many epsilons over every row.
    pub(crate) fn of_last_rows<T: Scalar>(
        system: System<T>,
        x: &[T],
        rhs: impl Fn(usize) -> T,
        spread: f64,
    ) -> Self {
        let rows = [x.len() - 2, x.len() - 1];
        let leaf = |terms: Range<usize>| {
            let mut sums = [(T::zero(), 0.0); 2];
            for start in terms.clone().step_by(RUN) {
                for (row, (sum, magnitude)) in rows.into_iter().zip(&mut sums) {
                    let end = (start + RUN).min(terms.end).min(row);
                    let run = reversed_dot(&system.tail[start..end], &x[row - end..row - start]);
                    *sum += run;
                    *magnitude += run.modulus();
                }
            }
            sums
        };
        let sums = reduce(0..rows[1], &leaf, |left, right| {
            [0, 1].map(|k| (left[k].0 + right[k].0, left[k].1 + right[k].1))
        });
        let (mut size, mut scale) = (0.0, spread);
        for (row, (sum, magnitude)) in rows.into_iter().zip(sums) {
            let on_diagonal = system.diagonal * x[row];
            size += (on_diagonal + sum - rhs(row)).modulus() / 2.0;
            scale += (on_diagonal.modulus() + magnitude) / 2.0;
        }
        let rounding = f64::EPSILON * scale + f64::MIN_POSITIVE;
        Self { size, rounding }
    }

    /// Whether rounding explains the residual. False after an overflow.
    pub(crate) fn is_rounding(self) -> bool {
        self.size.is_finite() && self.size <= ALLOWANCE * self.rounding
    }

    /// An estimate of the residual in nearby rows.
    pub(crate) fn level(self) -> f64 {
        self.size.max(self.rounding)
    }
}
