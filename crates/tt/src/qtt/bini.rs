//! The modified Bini inversion of a lower triangular Toeplitz matrix.

use super::{Fourier, Inversion, Qtt};
use crate::{Entrywise, Result, Scalar};

/// `εⁿ`. Its square is the error of the method, and its reciprocal magnifies that of the rounding.
const DAMPING: f64 = 1e-4;

impl<T: Scalar> Qtt<T> {
    /// An approximate first column of the inverse of the lower triangular Toeplitz matrix with this
    /// first column (Roberts, Savostyanov and Tyrtyshnikov, 2014, Algorithm 2).
    ///
    /// The column is damped by `ε^k`, with `εⁿ = 10⁻⁴`, and padded to `2n`. The circulant that it
    /// defines is inverted by two Fourier transforms and a [reciprocal](Self::reciprocal). For an
    /// inverse that does not grow, the error is about `10⁻⁸` plus `10⁴` times the rounding
    /// tolerance; [`Self::refine_toeplitz_inverse`] squares it. The cost is `O(d·r⁴)` for each
    /// step of the reciprocal, and those are about `2·log₂` of the condition number, plus 6.
    ///
    /// # Errors
    /// As [`Self::toeplitz_inverse`], and [`Error::NotInvertible`](crate::Error::NotInvertible) if
    /// the circulant is singular to working precision.
    pub fn toeplitz_inverse_bini(&self, settings: &Inversion<'_, T>) -> Result<Self> {
        let graded = settings.tolerance()?;
        let tol = Entrywise {
            graded: false,
            ..graded
        };
        let diagonal = self.diagonal()?;
        let rate = DAMPING.ln() / self.size() as f64;
        let damped = self
            .restrict(1..)
            .scale(T::one() / diagonal)?
            .times_exponential(T::from(rate))?;

        let spectrum = damped.as_half(0)?.fourier(Fourier::forward(), tol)?;
        settings.reach(0.1)?;
        let reciprocal = spectrum.reciprocal_about_one(damped.sum_of_moduli_bound()?, tol)?;
        settings.reach(0.9)?;
        let damped = Self::from_complex(
            &reciprocal
                .fourier(Fourier::inverse(), tol)?
                .resize(self.bits())?,
        );

        let inverse = damped.restrict(1..).times_exponential(T::from(-rate))?;
        let relative = (tol.relative / DAMPING).min(1e-3);
        let coarse = Entrywise {
            relative,
            per_block: relative * inverse.sum_of_moduli_bound()?,
            ..graded
        };
        self.checked_inverse(inverse.round(coarse)?.with_diagonal(diagonal)?, 1e-3)
    }
}
