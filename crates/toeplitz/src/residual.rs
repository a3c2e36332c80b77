//! A linear-time test of a solution: a few rows of its residual, by direct sums.

use std::ops::Range;

use pulp::Arch;

use crate::Scalar;
use crate::substitution::{RUN, System};
use crate::vector::{reduce, reversed_dot};

/// How many times the expected rounding error a residual may be.
const ALLOWANCE: f64 = 16.0;

/// The residual of two adjacent rows, and what rounding alone would leave there.
#[derive(Clone, Copy)]
pub(crate) struct Residual {
    size: f64,
    rounding: f64,
}

impl Residual {
    /// Measures the last two rows of A·`x` − `rhs`, where `x` has at least three entries.
    ///
    /// Two rows, because an oscillating residual may vanish in one. `norms` is the 2-norm of the
    /// column's tail times that of `x`, which sets the rounding error of an FFT product.
    pub(crate) fn of_last_rows<T: Scalar>(
        system: System<T>,
        x: &[T],
        rhs: impl Fn(usize) -> T,
        norms: f64,
    ) -> Self {
        let rows = [x.len() - 2, x.len() - 1];
        let leaf = |terms: Range<usize>| {
            Arch::new().dispatch(
                #[inline(always)]
                || {
                    let mut sums = [(T::zero(), 0.0); 2];
                    let room = &mut [T::zero(); RUN];
                    for start in terms.clone().step_by(RUN) {
                        for (row, (sum, magnitude)) in rows.into_iter().zip(&mut sums) {
                            let end = (start + RUN).min(terms.end).min(row);
                            let run = reversed_dot(
                                system.run(start..end, room),
                                &x[row - end..row - start],
                            );
                            *sum += run;
                            *magnitude += run.modulus();
                        }
                    }
                    sums
                },
            )
        };
        let sums = reduce(0..rows[1], &leaf, |left, right| {
            [0, 1].map(|k| (left[k].0 + right[k].0, left[k].1 + right[k].1))
        });
        // Most of that error spreads evenly, but some gathers at the middle and end of the period.
        let share = (x.len() as f64).sqrt().recip() + 1.0 / 128.0;
        let (mut size, mut scale) = (0.0, norms * share);
        for (row, (sum, magnitude)) in rows.into_iter().zip(sums) {
            let on_diagonal = system.diagonal * x[row];
            size += (on_diagonal + sum - rhs(row)).modulus() / 2.0;
            scale += (on_diagonal.modulus() + magnitude) / 2.0;
        }
        let rounding = f64::EPSILON * scale;
        Self { size, rounding }
    }

    /// Whether rounding explains the residual. False after an overflow.
    pub(crate) fn is_rounding(self) -> bool {
        self.size.is_finite() && self.size <= ALLOWANCE * self.rounding + f64::MIN_POSITIVE
    }

    /// An estimate of the residual in nearby rows.
    pub(crate) fn level(self) -> f64 {
        self.size.max(self.rounding)
    }
}
