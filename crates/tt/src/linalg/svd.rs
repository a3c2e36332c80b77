//! The singular value decomposition, checked, with a fallback.

use super::scaling::{all_finite, normalize, shift_all, sum_of_squares};
use super::{Scalar, jacobi};
use crate::matrix::Matrix;
use crate::{Error, Result};

/// The thin decomposition `u · diag(values) · vh`, with the values in descending order.
pub(crate) struct Svd<T> {
    pub u: Matrix<T>,
    pub values: Vec<f64>,
    pub vh: Matrix<T>,
}

impl<T: Scalar> Svd<T> {
    /// The factors `u · diag(values)` and `vh` of the best approximation of the given rank.
    pub fn factors(&self, rank: usize) -> (Matrix<T>, Matrix<T>) {
        (
            Matrix::from_fn(self.u.rows, rank, |i, j| self.u[(i, j)] * self.values[j]),
            Matrix::from_fn(rank, self.vh.cols, |i, j| self.vh[(i, j)]),
        )
    }

    /// The decomposition of the conjugate transpose.
    fn adjoint(self) -> Self {
        Self {
            u: self.vh.adjoint(),
            values: self.values,
            vh: self.u.adjoint(),
        }
    }

    /// Whether the factors give `a` back to rounding error. Any NaN makes this false.
    fn reproduces(&self, a: &Matrix<T>) -> bool {
        let (left, right) = self.factors(self.values.len());
        let mut residual: Vec<T> = a.data.iter().map(|&x| -x).collect();
        T::add_product(&mut residual, left.view(), right.view());
        let allowed = 16.0 * f64::EPSILON * ((a.rows + a.cols) as f64).sqrt();
        sum_of_squares(&residual) <= allowed * allowed * sum_of_squares(&a.data)
    }
}

/// The thin SVD of a matrix of any scale. One that is not finite is [`Error::Overflow`].
pub(crate) fn svd<T: Scalar>(a: Matrix<T>) -> Result<Svd<T>> {
    svd_by(a, T::try_svd)
}

/// [`svd`] by `library`, or by Jacobi rotations if that fails or its answer is wrong.
pub(super) fn svd_by<T: Scalar>(
    mut a: Matrix<T>,
    library: fn(&Matrix<T>) -> Option<Svd<T>>,
) -> Result<Svd<T>> {
    if a.rows < a.cols {
        return svd_by(a.adjoint(), library).map(Svd::adjoint);
    }
    if !all_finite(&a.data) {
        return Err(Error::Overflow);
    }
    let exponent = normalize(&mut a.data).unwrap_or(0);
    // A tall matrix is cheaper by way of its triangle.
    let (q, a) = if 2 * a.rows > 3 * a.cols {
        let (q, r) = super::qr(a);
        (Some(q), r)
    } else {
        (None, a)
    };
    let mut svd = match library(&a) {
        Some(svd) if svd.reproduces(&a) => svd,
        _ => jacobi::svd(a).ok_or(Error::SvdFailed)?,
    };
    if let Some(q) = q {
        svd.u = q.view().times(svd.u.view());
    }
    shift_all(&mut svd.values, exponent);
    if !all_finite(&svd.values) {
        return Err(Error::Overflow);
    }
    Ok(svd)
}
