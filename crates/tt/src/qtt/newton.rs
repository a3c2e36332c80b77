//! Newton's iteration for a reciprocal: entry by entry, or of a triangular Toeplitz matrix.

use super::{Inversion, Qtt};
use crate::compress::{Plain, Product, round};
use crate::train::Core;
use crate::{Entrywise, Error, Result, Scalar};

/// Enough steps for moduli that span a factor of `10¹²` over `2^63` entries.
const MOST_STEPS: usize = 100;

impl<T: Scalar> Qtt<T> {
    /// The vector `1/a(k)`, by Newton's iteration `c ← c·(2 − a·c)`.
    ///
    /// The start is `conj(a)/M²`, where `M` is a proven bound on `|a|`. Then `1 − a·c` lies in
    /// `[0, 1)` wherever `a` is not zero, and each step squares it, so `2·log₂(M/min|a|) + 6` steps
    /// of two entrywise products are enough. The Euclidean norm of `1 − a·c`, which bounds every
    /// entry, decides when to stop.
    ///
    /// # Errors
    /// [`Error::NotInvertible`] if an entry is zero or too small beside the largest.
    pub fn reciprocal(&self, tol: Entrywise) -> Result<Self> {
        self.bounded_reciprocal(self.modulus_bound()?, tol.check()?)
    }

    fn bounded_reciprocal(&self, bound: f64, tol: Entrywise) -> Result<Self> {
        if bound == 0.0 {
            return Err(Error::NotInvertible);
        }
        let unit = self.scale(T::from(bound.recip()))?;
        let (minus, one) = (
            unit.scale(-T::one())?,
            Self::constant(self.bits(), T::one())?,
        );
        let fine = Entrywise {
            relative: (tol.relative / 16.0).min(1e-12),
            absolute: 0.0,
            ..tol
        };
        let reciprocal = iterate(unit.conj(), tol.relative, |c| {
            let product = Product::hadamard(minus.cores(), c.cores());
            let residual = round(
                &[&Plain(one.cores()), &product],
                fine.or_absolute(fine.relative),
                &[c.cores(), minus.cores()],
            )?;
            let product = Product::hadamard(c.cores(), residual.cores());
            Ok((
                round(
                    &[&Plain(c.cores()), &product],
                    fine,
                    &[c.cores(), residual.cores()],
                )?,
                residual,
            ))
        })?;
        reciprocal.scale(T::from(bound.recip()))?.round(tol)
    }

    /// `1/(1 + a) − 1`, which keeps its digits where `a` is small. `bound` is at least `max|a|`.
    pub(super) fn reciprocal_about_one(&self, bound: f64, tol: Entrywise) -> Result<Self> {
        let one = Self::constant(self.bits(), T::one())?;
        if bound > 0.5 {
            // −a/(1 + a) has no cancellation.
            let reciprocal = self.add(&one)?.bounded_reciprocal(1.0 + bound, tol)?;
            return reciprocal.hadamard(&self.scale(-T::one())?, tol);
        }
        // The residual of the start 1 is −a, which is below 1/2.
        let zero = Self::constant(self.bits(), T::zero())?;
        let tol = tol.or_absolute(tol.relative * self.norm()? / (self.size() as f64).sqrt());
        iterate(zero, tol.relative * bound, |c| {
            newton_step(self, c, |a, b| Product::hadamard(a, b), tol)
        })
    }

    /// One step `B ← B + B·(I − A·B)` from an approximate first column of the inverse of the lower
    /// triangular Toeplitz matrix with this first column. It squares the relative error, if that is
    /// below 1, and costs two convolutions.
    pub fn refine_toeplitz_inverse(
        &self,
        inverse: &Self,
        settings: &Inversion<'_, T>,
    ) -> Result<Self> {
        self.check_same_size(inverse)?;
        let diagonal = self.diagonal()?;
        let column = self.restrict(1..).scale(T::one() / diagonal)?;
        let inverse = inverse.restrict(1..).scale(diagonal)?;
        let tol = settings.tolerance()?;
        let tol = Entrywise {
            per_block: tol.relative * inverse.sum_of_moduli_bound()?,
            ..tol
        };
        let (refined, _) = newton_step(
            &column,
            &inverse,
            |a, b| Product::convolution(a, b, false),
            tol,
        )?;
        refined.with_diagonal(diagonal)
    }

    /// The first entry, which must not be zero.
    pub(super) fn diagonal(&self) -> Result<T> {
        let diagonal = self.entry(0)?;
        if diagonal.is_zero() {
            Err(qvolt_toeplitz::Error::Singular.into())
        } else {
            Ok(diagonal)
        }
    }

    /// `(e₀ + self)/diagonal`, whatever the first entry of `self` is.
    pub(super) fn with_diagonal(&self, diagonal: T) -> Result<Self> {
        self.restrict(1..)
            .add(&Self::spike(self.bits(), 0, T::one())?)?
            .scale(T::one() / diagonal)
    }

    /// The Euclidean norms of the first entry and of each dyadic block.
    fn block_norms(&self) -> Result<Vec<f64>> {
        let singles = [0, 1].map(|index| Ok(self.entry(index)?.modulus()));
        singles
            .into_iter()
            .chain((1..self.bits()).map(|bits| self.segment(bits, 1)?.norm()))
            .collect()
    }

    /// A bound on `Σ|a(k)|` by Cauchy-Schwarz on each dyadic block; close if each is of one size.
    pub(super) fn sum_of_moduli_bound(&self) -> Result<f64> {
        let lengths = (0..).map(|block: i32| f64::from((block - 1).max(0)).exp2());
        Ok(self
            .block_norms()?
            .into_iter()
            .zip(lengths)
            .map(|(norm, length)| norm * length.sqrt())
            .sum())
    }

    /// A bound on `max|a(k)|`: the Euclidean norm, or that of `a` less its mean, plus the mean.
    fn modulus_bound(&self) -> Result<f64> {
        let mean = self.sum()? / self.size() as f64;
        let spread = self.sub(&Self::constant(self.bits(), mean)?)?.norm()?;
        Ok(self.norm()?.min(mean.modulus() + spread))
    }
}

/// Runs `step`, which returns the next iterate and the residual of this one, until the residual
/// of the next is sure to be below `tol`, or is rounding noise.
fn iterate<T: Scalar>(
    start: Qtt<T>,
    tol: f64,
    step: impl Fn(&Qtt<T>) -> Result<(Qtt<T>, Qtt<T>)>,
) -> Result<Qtt<T>> {
    let (mut current, mut bound) = (start, f64::INFINITY);
    for _ in 0..MOST_STEPS {
        let (next, residual) = step(&current).map_err(|error| match error {
            Error::Overflow => Error::NotInvertible,
            other => other,
        })?;
        let norm = residual.norm()?;
        current = next;
        // Once every entry is below 1/2, squaring is assured, though noise holds the norm up.
        bound = if norm < 0.5 { bound.min(norm) } else { bound }.powi(2);
        if bound <= tol.max(f64::EPSILON) {
            return Ok(current);
        }
    }
    Err(Error::NotInvertible)
}

/// A step for `(1 + a)·(1 + c) = 1` in a product whose unit is kept out of the trains. Returns the
/// next `c` and the residual of this one.
fn newton_step<T: Scalar>(
    a: &Qtt<T>,
    c: &Qtt<T>,
    times: impl for<'a> Fn(&'a [Core<T>], &'a [Core<T>]) -> Product<'a, T>,
    tol: Entrywise,
) -> Result<(Qtt<T>, Qtt<T>)> {
    let sum = |x: &Qtt<T>, y: &Qtt<T>| {
        round(
            &[
                &Plain(x.cores()),
                &Plain(y.cores()),
                &times(x.cores(), y.cores()),
            ],
            tol,
            &[x.cores(), y.cores()],
        )
    };
    let residual = sum(a, c)?.scale(-T::one())?;
    Ok((sum(c, &residual)?, residual))
}
