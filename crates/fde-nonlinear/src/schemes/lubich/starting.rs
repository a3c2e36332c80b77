//! The starting weights themselves, for those who study them.

use std::fmt;

use super::weights::{Expansion, Generator, Quadrature};
use super::{MAX_TERMS, condition, needed_exponents, power, vandermonde};
use qvolt_toeplitz::Lu;

use crate::{Error, Method, Result};

/// The starting weights `w_nj` of a Lubich method on unit steps (Lubich, 1986). They solve
///
/// `Σ_j w_nj·j^γ = I^α t^γ (n) − Σ_(j≤n) ω_(n−j)·j^γ`
///
/// for every exponent `γ = k + l·|α| ≤ p − 1`. The right-hand side keeps its digits at any `n`, but
/// the matrix can be singular to working precision (Diethelm, Ford, Ford and Weilbeer, 2006). The
/// solvers never form these weights. Each `n` costs one solve with the factored matrix.
///
/// ```
/// use qvolt_fde_nonlinear::{Method, StartingWeights};
///
/// // The first rule at order 1 sums n + 1 samples, which is one too many.
/// let weights = StartingWeights::new(Method::Bdf1, 1.0)?;
/// assert!((weights.at(1000)[0] + 1.0).abs() < 1e-14);
/// # Ok::<(), qvolt_fde_nonlinear::Error>(())
/// ```
pub struct StartingWeights {
    exponents: Vec<f64>,
    matrix: Lu,
    errors: Vec<Expansion>,
}

impl StartingWeights {
    /// The weights for the integral of order `alpha`. A negative order is a derivative.
    ///
    /// # Errors
    /// Unless the method is one of Lubich's, and `alpha` is from −1 to 2 and needs at most 64
    /// exponents.
    pub fn new(method: Method, alpha: f64) -> Result<Self> {
        let generator =
            Generator::of(method).ok_or_else(|| Error::invalid("method", method, "Lubich's"))?;
        let is_valid = (-1.0..=2.0).contains(&alpha) && alpha.abs() >= 1e-3;
        Error::require(is_valid, "alpha", alpha, "from -1 to 2, and not near 0")?;
        let exponents = needed_exponents(&[alpha.abs()], generator.order());
        let matrix = vandermonde(&exponents)
            .filter(|_| exponents.len() <= MAX_TERMS)
            .ok_or_else(|| Error::invalid("alpha", alpha, "one that needs fewer exponents"))?;
        let quadrature = Quadrature::new(generator, alpha, u64::MAX);
        Ok(Self {
            errors: exponents.iter().map(|&e| quadrature.error_on(e)).collect(),
            exponents,
            matrix,
        })
    }

    /// The exponents `γ`, rising.
    pub fn exponents(&self) -> &[f64] {
        &self.exponents
    }

    /// The condition number of the matrix `j^γ` in the 1-norm. Beyond `1e16` it is only a sign
    /// that the matrix is singular to working precision.
    pub fn condition(&self) -> f64 {
        condition(&self.exponents)
    }

    /// `w_n0, w_n1, …` for `n ≥ 1`: one weight for each exponent. At 0 they are NaN.
    pub fn at(&self, n: u64) -> Vec<f64> {
        let mut weights: Vec<_> = self.right_hand_side(n).collect();
        self.matrix.solve(&mut weights);
        weights
    }

    /// What [`Self::at`] leaves of each equation, which is the rule's error on that power.
    pub fn residuals(&self, n: u64) -> Vec<f64> {
        let weights = self.at(n);
        let residual = |(wanted, &exponent): (f64, &f64)| {
            let terms = weights.iter().enumerate();
            wanted - terms.map(|(j, w)| w * power(j, exponent)).sum::<f64>()
        };
        (self.right_hand_side(n).zip(&self.exponents).map(residual)).collect()
    }

    fn right_hand_side(&self, n: u64) -> impl Iterator<Item = f64> {
        let sign = if n.is_multiple_of(2) { 1.0 } else { -1.0 };
        (self.errors.iter()).map(move |error| {
            if n == 0 {
                f64::NAN
            } else {
                error.at(n as f64, sign)
            }
        })
    }
}

impl fmt::Debug for StartingWeights {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("StartingWeights"))
            .field("exponents", &self.exponents)
            .finish_non_exhaustive()
    }
}
