//! Divide-and-conquer inversion of a lower triangular Toeplitz matrix.

use std::fmt;
use std::ops::ControlFlow;

use super::Qtt;
use super::doubling::Doubling;
use crate::{Entrywise, Error, Result, Scalar};

/// Settings for [`Qtt::toeplitz_inverse`] and its relatives.
#[derive(Clone, Copy)]
pub struct Inversion<'a, T> {
    tol: f64,
    max_rank: usize,
    pub(super) differences: Option<&'a Qtt<T>>,
    pub(super) by_fourier: bool,
    progress: Option<&'a (dyn Fn(f64) -> ControlFlow<()> + Sync)>,
}

impl<'a, T: Scalar> Inversion<'a, T> {
    /// Rounds each dyadic block of the inverse to `tol` of its own entries, or until its errors sum
    /// to `tol` of the sum of the moduli off the diagonal. That is the norm that counts when the
    /// inverse is applied to a bounded vector.
    pub fn new(tol: f64) -> Self {
        Self {
            tol,
            max_rank: Entrywise::relative(tol).max_rank,
            differences: None,
            by_fourier: false,
            progress: None,
        }
    }

    /// Gives up with [`Error::RankLimit`] beyond this rank. The default is 256.
    #[must_use]
    pub fn max_rank(self, max_rank: usize) -> Self {
        Self { max_rank, ..self }
    }

    /// Supplies `a(k) − a(k−1)` for a smooth column `a`, to graded relative accuracy. Entries 0 and
    /// 1 are not used.
    ///
    /// If the column decays slowly and its sum is `κ` times its first entry, the entries of the
    /// inverse nearly sum to zero, and the product with them loses `log₁₀ κ` digits. With the
    /// differences that product is summed by parts, and loses none.
    #[must_use]
    pub fn differences(self, differences: &'a Qtt<T>) -> Self {
        Self {
            differences: Some(differences),
            ..self
        }
    }

    /// Makes divide and conquer convolve through Fourier transforms. That is slower by far, and
    /// the errors of the transforms are small only in the Frobenius norm.
    #[must_use]
    pub fn by_fourier(self) -> Self {
        Self {
            by_fourier: true,
            ..self
        }
    }

    pub(super) fn tolerance(&self) -> Result<Entrywise> {
        Entrywise::graded(self.tol).max_rank(self.max_rank).check()
    }

    pub(super) fn reach(&self, done: f64) -> Result<()> {
        let cancelled = self
            .progress
            .is_some_and(|progress| progress(done).is_break());
        if cancelled {
            Err(Error::Cancelled)
        } else {
            Ok(())
        }
    }

    /// Reports the fraction done; `Break` ends in [`Error::Cancelled`].
    #[must_use]
    pub fn progress(self, progress: &'a (dyn Fn(f64) -> ControlFlow<()> + Sync)) -> Self {
        Self {
            progress: Some(progress),
            ..self
        }
    }
}

impl<T> fmt::Debug for Inversion<'_, T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Inversion")
            .field("tol", &self.tol)
            .field("max_rank", &self.max_rank)
            .field("by_fourier", &self.by_fourier)
            .finish_non_exhaustive()
    }
}

impl<T: Scalar> Qtt<T> {
    /// The first column of the inverse of the lower triangular Toeplitz matrix with this first
    /// column (Roberts, Savostyanov and Tyrtyshnikov, 2014, Algorithm 1).
    ///
    /// The inverse `B` of the leading half gives the second half of the column as `−B·C·B·e₀`,
    /// where `C` is the block below the diagonal. Costs `O(d²·r⁴)`. The column should be accurate
    /// on each dyadic block, as [`Entrywise::graded`] makes it.
    ///
    /// # Errors
    /// If the diagonal is zero, the inverse overflows or exceeds the rank limit, the caller
    /// cancels, or a check of the residual finds that half the digits asked for are lost.
    pub fn toeplitz_inverse(&self, settings: &Inversion<'_, T>) -> Result<Self> {
        settings
            .differences
            .map_or(Ok(()), |differences| self.check_same_size(differences))?;
        let mut doubling = Doubling::start(self, settings)?;
        while doubling.inverse.bits() < self.bits() {
            doubling.double()?;
            settings
                .reach((f64::from(doubling.inverse.bits()) / f64::from(self.bits())).powi(2))?;
        }
        self.checked_inverse(doubling.inverse, settings.tol.sqrt().max(1e-6))
    }

    /// Refuses an inverse whose residual, by exact sums at the end of each dyadic block, exceeds
    /// `limit`. The check is for lost digits, and does not certify a tolerance.
    pub(super) fn checked_inverse(&self, inverse: Self, limit: f64) -> Result<Self> {
        let ends: Vec<u64> = (1..=self.bits()).map(|bits| (1 << bits) - 1).collect();
        let (defects, entries) = (self.convolve_at(&inverse, &ends)?, self.entries(&ends)?);
        let (diagonal, mut row_sum, mut residual) = (self.diagonal()?.modulus(), 1.0, 0.0);
        for (block, (defect, entry)) in defects.into_iter().zip(entries).enumerate() {
            let length = (block as f64).exp2();
            row_sum += entry.modulus() / diagonal * length;
            residual += defect.modulus() * length / row_sum;
        }
        if residual <= limit {
            Ok(inverse)
        } else {
            Err(Error::Inaccurate { residual })
        }
    }
}
