//! Approximate inversion through a scaled circulant.

use std::sync::{Mutex, PoisonError};

use num_complex::Complex64;

use crate::convolver::Convolver;
use crate::inversion::{largest, largest_below_diagonal, samples};
use crate::residual::Residual;
use crate::scalar::{divide, parts};
use crate::substitution::System;
use crate::vector::{Norms, check_output, for_pieces};
use crate::{Error, Result, Scalar};

/// The estimated relative error at which the result is refused.
const ERROR_LIMIT: f64 = 1e-2;
/// How far the residual of two rows may fall short of that of the others.
const SAFETY: f64 = 16.0;
/// Powers of ε are the products of one of this many and one for each such block.
const BLOCK: usize = 256;

/// One of Bini's approximate inversions, with its damping εⁿ.
///
/// Entry k of the column is scaled by εᵏ, the circulant with that column is inverted by FFT, and
/// the scaling is undone (Bini, 1984). Two errors compete: entries from beyond the period wrap
/// around, damped by ε to the period, and undoing the scaling magnifies rounding errors by 1/εⁿ.
///
/// | Method | Period | Default εⁿ | Wrapping | Rounding | Tested bound |
/// |---|---|---|---|---|---|
/// | [`plain`](Self::plain) | n | 0.5·10⁻⁸ | εⁿ | 10⁻¹⁶/εⁿ | 10⁻⁷ |
/// | [`modified`](Self::modified) | 2n | 10⁻⁵ | ε²ⁿ | 10⁻¹⁶/εⁿ | 2·10⁻¹⁰ |
///
/// The bounds are relative to the largest entry below the diagonal, for a well-conditioned matrix
/// whose inverse does not grow. Growth by a factor g over n entries multiplies the wrapping error
/// by g (plain) or g² (modified). The diagonal is exact and stays out of the transforms. The period
/// is rounded up to a fast size, and the corner of the circulant is multiplied by −1 for real and by
/// i for complex entries, which turns the wrapping error and leaves its size.
///
/// Both errors rise with the condition number, so a stiff column can lose every digit. A result
/// whose estimated error passes 1% is refused; below that it is returned as it is.
///
/// ```
/// use qvolt_toeplitz::{Bini, LowerToeplitz};
///
/// let matrix = LowerToeplitz::new((1..=1000).map(f64::from).map(f64::recip).collect())?;
/// let inverse = matrix.inverse_bini(Bini::modified().with_damping(1e-4)?)?;
/// assert!((inverse.column()[2] + 1.0 / 12.0).abs() < 1e-8);
/// # Ok::<(), qvolt_toeplitz::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Bini {
    periods: usize,
    damping: f64,
}

impl Bini {
    /// Bini's method: two transforms of size n, with εⁿ = 0.5·10⁻⁸.
    pub const fn plain() -> Self {
        Self {
            periods: 1,
            damping: 0.5e-8,
        }
    }

    /// The modified method of Lin, Ching and Ng (2004), which pads the column with n zeros: two
    /// transforms of size 2n, with εⁿ = 10⁻⁵.
    pub const fn modified() -> Self {
        Self {
            periods: 2,
            damping: 1e-5,
        }
    }

    /// The same method with εⁿ = `damping`.
    ///
    /// # Errors
    /// [`Error::InvalidDamping`] outside 10⁻¹³ ≤ εⁿ ≤ 10⁻².
    pub fn with_damping(self, damping: f64) -> Result<Self> {
        if !(1e-13..=1e-2).contains(&damping) {
            return Err(Error::InvalidDamping { value: damping });
        }
        Ok(Self { damping, ..self })
    }

    /// The value of εⁿ.
    pub fn damping(self) -> f64 {
        self.damping
    }

    /// Writes the first column of the approximate inverse to `inverse`, which holds zeros.
    pub(crate) fn invert<T: Scalar>(
        self,
        convolver: &mut Convolver<T>,
        system: System<T>,
        inverse: &mut [T],
    ) -> Result<()> {
        self.invert_once(convolver, system, inverse)?;
        if inverse.len() < 3 {
            return Ok(());
        }
        let limit = ERROR_LIMIT * largest_below_diagonal(inverse);
        let residual = Residual::of_last_rows(system, inverse, |_| T::zero(), 0.0);
        if SAFETY * residual.level() * Norms::of(inverse).one <= limit {
            return Ok(());
        }
        // That bound is far too high for most stiff columns. So measure the error: another damping
        // changes both the wrapping and the rounding.
        let first: Vec<T> = samples(inverse).collect();
        let other = Self {
            damping: self.damping / 2.0,
            ..self
        };
        inverse[0] = T::zero();
        other.invert_once(convolver, system, inverse)?;
        if largest(samples(inverse).zip(first).map(|(new, old)| new - old)) > limit / 2.0 {
            return Err(Error::BiniFailed);
        }
        inverse[0] = T::zero();
        self.invert_once(convolver, system, inverse)
    }

    /// The same with no check of the conditioning. Only the first entry of `inverse` must be zero.
    fn invert_once<T: Scalar>(
        self,
        convolver: &mut Convolver<T>,
        system: System<T>,
        inverse: &mut [T],
    ) -> Result<()> {
        let size = inverse.len();
        let head = divide(T::one(), system.diagonal);
        let log_epsilon = self.damping.ln() / size as f64;
        for_powers(&mut inverse[1..], log_epsilon, |k, _, power| {
            system.tail_entry(k) * head * power
        });
        check_output(inverse)?;
        let last = inverse[size - 1].modulus();

        let log_determinant = Mutex::new(Complex64::ZERO);
        convolver.map_spectrum(self.periods * size, inverse, |values| {
            let logarithm = invert_values(values);
            *log_determinant
                .lock()
                .unwrap_or_else(PoisonError::into_inner) += logarithm;
        });
        let mut log_determinant = log_determinant
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner);
        if parts::<T>() == 1 {
            // A real transform holds one value of each conjugate pair.
            log_determinant += log_determinant.conj();
        }
        // The triangular matrix has determinant 1. The circulant's is Π (1 ± (ε/z)^period) over the
        // zeros z of the symbol, and (ε/z)^period is the wrapping error of the mode z⁻ᵏ. Cutting off
        // a column that has not decayed adds a harmless term.
        let harmless = size as f64 * (2.0 * last).powi(self.periods as i32);
        let deviation = (log_determinant.exp() - 1.0).norm();
        if deviation.is_nan() || deviation > ERROR_LIMIT + harmless.min(0.5) {
            return Err(Error::BiniFailed);
        }

        convolver.read(1, &mut inverse[1..], |_, _, entry| entry);
        for_powers(&mut inverse[1..], -log_epsilon, |_, entry, power| {
            entry * power * head
        });
        inverse[0] = head;
        check_output(inverse)
    }
}

/// Sets `tail[k]` to `entry(k, tail[k], exp((k + 1)·rate))`.
fn for_powers<T: Scalar>(tail: &mut [T], rate: f64, entry: impl Fn(usize, T, f64) -> T + Sync) {
    let power = |exponent: usize| (rate * exponent as f64).exp();
    let fine_powers: Vec<f64> = (1..=BLOCK.min(tail.len())).map(power).collect();
    for_pieces(tail, |offset, piece| {
        for (start, block) in (offset..).step_by(BLOCK).zip(piece.chunks_mut(BLOCK)) {
            let coarse = power(start);
            for (k, (old, fine)) in block.iter_mut().zip(&fine_powers).enumerate() {
                *old = entry(start + k, *old, coarse * fine);
            }
        }
    });
}

/// Replaces each λ by 1/(1 + λ) − 1, formed without cancellation, and returns Σ ln(1 + λ).
fn invert_values(values: &mut [Complex64]) -> Complex64 {
    let (mut logarithm, mut product) = (Complex64::ZERO, Complex64::ONE);
    for value in values {
        let eigenvalue = 1.0 + *value;
        *value *= -eigenvalue.conj() * eigenvalue.norm_sqr().recip();
        product *= eigenvalue;
        if !(1e-100..1e100).contains(&product.l1_norm()) {
            logarithm += std::mem::replace(&mut product, Complex64::ONE).ln();
        }
    }
    logarithm + product.ln()
}
