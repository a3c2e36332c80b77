//! Tolerances that hold at every entry.

use crate::{Error, Frobenius, Result};

/// The truncation errors of all the levels add up, and the peak of each exceeds its mean.
const THRESHOLDS_PER_TOLERANCE: f64 = 16.0;

/// How far each entry of a compressed result may be from the exact one.
///
/// A tolerance `ε` in the Frobenius norm lets a few of `n` entries be off by `ε·√n`. This one
/// is held on every segment of the vector instead, however short.
///
/// Two limits apply. Nothing is resolved below the rounding noise of the operation, which is
/// about `10⁻¹⁴` of its operands' size. And the error is measured by seeded random projections of
/// segments, not bounded: a lone spike below `ε·√n` on a smooth background can be lost.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Entrywise {
    pub(crate) relative: f64,
    pub(crate) absolute: f64,
    /// An error that each dyadic block may spread over its entries.
    pub(crate) per_block: f64,
    pub(crate) graded: bool,
    pub(crate) max_rank: usize,
}

impl Entrywise {
    /// Errors of at most `tol` times the root mean square of the entries, which is at most their
    /// largest modulus. The same `tol` then holds in the Frobenius norm.
    pub fn relative(tol: f64) -> Self {
        Self {
            relative: tol,
            absolute: 0.0,
            per_block: 0.0,
            graded: false,
            max_rank: 256,
        }
    }

    /// Errors of at most `tol` times the root mean square of the same dyadic block
    /// `[2^t, 2^(t+1))`.
    ///
    /// This keeps the digits of both the head and the tail of a vector such as `k^(-3/2)`, and
    /// costs about one more rank.
    pub fn graded(tol: f64) -> Self {
        Self {
            graded: true,
            ..Self::relative(tol)
        }
    }

    /// Also accepts errors up to `error`, whatever the size of the entries.
    #[must_use]
    pub fn or_absolute(self, error: f64) -> Self {
        Self {
            absolute: error,
            ..self
        }
    }

    /// Gives up with [`Error::RankLimit`] beyond this rank. The default is 256.
    #[must_use]
    pub fn max_rank(self, max_rank: usize) -> Self {
        Self { max_rank, ..self }
    }

    /// A tolerance that implies this one in the Frobenius norm.
    pub(crate) fn from_frobenius(tol: Frobenius) -> Self {
        Self::relative(tol.tolerance).max_rank(tol.max_rank)
    }

    pub(crate) fn check(self) -> Result<Self> {
        if !(0.0..1.0).contains(&self.relative) || !(0.0..f64::INFINITY).contains(&self.absolute) {
            return Err(Error::InvalidParameter(format!(
                "a relative tolerance must lie in [0, 1) and an absolute one must be finite and \
                 not negative, but they are {} and {}",
                self.relative, self.absolute
            )));
        }
        if self.max_rank == 0 {
            return Err(Error::InvalidParameter(
                "the rank limit must be at least 1".into(),
            ));
        }
        Ok(self)
    }

    /// The error allowed in a block of `2^level` entries of the given size.
    pub(crate) fn allowed(&self, level: usize, size: f64) -> f64 {
        let spread = self.per_block / (level as f64).exp2();
        (self.relative * size).max(self.absolute).max(spread)
    }

    /// The share of [`Self::allowed`] that one level's truncation may use.
    pub(crate) fn threshold(&self, level: usize, size: f64) -> f64 {
        self.allowed(level, size) / THRESHOLDS_PER_TOLERANCE
    }
}
