//! Dense products and factorisations: the only place that names a linear algebra library.

mod householder;
mod jacobi;
mod kernels;
#[cfg(feature = "lapack")]
mod lapack;
#[cfg(not(feature = "lapack"))]
mod native;
pub(crate) mod scaling;
mod sparse;
mod svd;
mod tall;
#[cfg(test)]
mod tests;

use num_complex::Complex64;

use self::kernels::Kernels;
#[cfg(feature = "lapack")]
use self::lapack as backend;
#[cfg(not(feature = "lapack"))]
use self::native as backend;
pub(crate) use self::sparse::{Contraction, LANES, SparseColumns};
pub(crate) use self::svd::{Svd, svd};
pub(crate) use self::tall::{tall_product, tall_triangle};
use crate::matrix::Matrix;

/// A real (`f64`) or complex ([`Complex64`]) number. The trait is sealed.
pub trait Scalar: qvolt_toeplitz::Scalar + Kernels {}

impl Scalar for f64 {}
impl Scalar for Complex64 {}

/// The thin factorisation `a = Q·R` of a finite matrix, with `min(rows, cols)` columns in `Q`.
///
/// Each column is reproduced to rounding error relative to its own norm, whatever its scale
/// and whatever the rank of `a`.
pub(crate) fn qr<T: Scalar>(mut a: Matrix<T>) -> (Matrix<T>, Matrix<T>) {
    let exponents = scaling::normalize_columns(&mut a);
    let (q, mut r) = T::qr(a);
    for (j, exponent) in exponents.into_iter().enumerate() {
        scaling::shift_all(r.col_mut(j), exponent.unwrap_or(0));
    }
    (q, r)
}
