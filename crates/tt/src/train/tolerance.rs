//! The tolerance of a truncation, and how it is shared between the bonds.

use crate::linalg::svd;
use crate::matrix::Matrix;
use crate::{Error, Result, Scalar};

/// A bound on the error of a compression, always relative and always in the Frobenius norm:
/// `‖result − input‖ ≤ tolerance · ‖input‖`.
///
/// Rounding error comes on top, at up to about 1e-14 for each mode, so a tolerance of 0 asks for
/// all the accuracy that there is. The bound says little about a single small entry.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frobenius {
    pub(crate) tolerance: f64,
    pub(crate) max_rank: usize,
}

impl Frobenius {
    /// The relative error `tolerance`, with no limit on the ranks.
    ///
    /// An operation that is given a tolerance outside `[0, 1)` fails with
    /// [`Error::InvalidParameter`].
    pub const fn relative(tolerance: f64) -> Self {
        Self {
            tolerance,
            max_rank: usize::MAX,
        }
    }

    /// Limits every rank to `max_rank`, which must be at least 1.
    ///
    /// The limit never loosens the tolerance: an operation that cannot meet both fails with
    /// [`Error::RankLimit`].
    #[must_use]
    pub const fn max_rank(self, max_rank: usize) -> Self {
        Self { max_rank, ..self }
    }

    /// Runs a sweep that truncates `bonds` bonds in turn, within this tolerance.
    pub(super) fn spend<R>(
        self,
        bonds: usize,
        mut sweep: impl FnMut(&mut Budget) -> Result<R>,
    ) -> Result<R> {
        if !(0.0..1.0).contains(&self.tolerance) {
            return Err(Error::InvalidParameter(format!(
                "the relative tolerance is {}; it must be at least 0 and below 1",
                self.tolerance
            )));
        }
        if self.max_rank == 0 {
            let message = "the rank limit is 0; it must be at least 1";
            return Err(Error::InvalidParameter(message.to_owned()));
        }
        let budget = |frugal| Budget {
            unspent: self.tolerance * self.tolerance,
            bonds,
            max_rank: self.max_rank,
            frugal,
            kept: 1.0,
        };
        match sweep(&mut budget(false)) {
            // Early bonds may have used up what a later one needs to get under the limit.
            Err(Error::RankLimit { .. }) => sweep(&mut budget(true)),
            outcome => outcome,
        }
    }
}

/// The relative size up to which a tail of singular values may be rounding error alone.
const NOISE: f64 = 64.0 * f64::EPSILON;

/// What is left of a tolerance during a sweep. Errors at different bonds are orthogonal, so
/// their squares add up; all figures are squares, relative to the input's.
pub(super) struct Budget {
    unspent: f64,
    bonds: usize,
    max_rank: usize,
    /// Whether to spend only what the rank limit demands.
    frugal: bool,
    /// The part of the input that has not been discarded.
    kept: f64,
}

impl Budget {
    /// Approximates the next unfolding by `left · right`, where `right` has orthonormal rows.
    pub fn split<T: Scalar>(&mut self, unfolding: Matrix<T>) -> Result<(Matrix<T>, Matrix<T>)> {
        let svd = svd(unfolding)?;
        Ok(svd.factors(self.choose_rank(&svd.values)?))
    }

    fn choose_rank(&mut self, values: &[f64]) -> Result<usize> {
        if values[0] == 0.0 {
            return Ok(1);
        }
        let square = |value: &f64| (value / values[0]).powi(2);
        let unit = self.kept / values.iter().map(square).sum::<f64>();
        let share = if self.frugal {
            0.0
        } else {
            self.unspent / self.bonds as f64
        };
        let share = share.max(f64::EPSILON * f64::EPSILON);

        let (mut rank, mut discarded) = (values.len(), 0.0);
        while rank > 1 {
            let with_next = discarded + unit * square(&values[rank - 1]);
            if with_next > share && rank <= self.max_rank {
                break;
            }
            (rank, discarded) = (rank - 1, with_next);
        }
        if discarded > self.unspent.max(NOISE * NOISE) {
            let limit = self.max_rank;
            return Err(Error::RankLimit { limit });
        }
        self.unspent = (self.unspent - discarded).max(0.0);
        self.kept -= discarded;
        self.bonds -= 1;
        Ok(rank)
    }
}
