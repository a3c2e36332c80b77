//! The default factorisations, which need no system library.
//!
//! The SVD is faer's. Its QR is avoided: that discards what is left of a column once it falls
//! below `16·rows·ε` of the column's norm, which is 1e-11 at 4096 rows and above the tolerances
//! that trains are rounded to.

use faer::diag::DiagMut;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::svd::{self, ComputeSvdVectors::Thin, SvdParams};
use faer::traits::ComplexField;
use faer::{Auto, MatMut, Par};

use super::householder::{Reflector, eliminate, upper_triangle};
use super::kernels::as_faer;
use super::{Scalar, Svd};
use crate::matrix::Matrix;

/// Thin QR of a matrix with entries of order one at most.
pub(super) fn qr<T: Scalar>(mut a: Matrix<T>) -> (Matrix<T>, Matrix<T>) {
    let (rows, size) = (a.rows, a.rows.min(a.cols));
    let taus: Vec<f64> = (0..size).map(|j| eliminate(&mut a, j, j + 1)).collect();
    let mut q = Matrix::identity(rows, size);
    for (head, &tau) in taus.iter().enumerate().rev() {
        let tail = &a.col(head)[head + 1..];
        let reflector = Reflector { head, tail, tau };
        T::reflect(reflector, &mut q.data[head * rows..], rows);
    }
    (q, upper_triangle(&a))
}

fn as_faer_mut<T>(matrix: &mut Matrix<T>) -> MatMut<'_, T> {
    MatMut::from_column_major_slice_mut(&mut matrix.data, matrix.rows, matrix.cols)
}

pub(super) fn try_svd<T: Scalar + ComplexField>(a: &Matrix<T>) -> Option<Svd<T>> {
    let size = a.rows.min(a.cols);
    let (mut u, mut v) = (Matrix::zeros(a.rows, size), Matrix::zeros(a.cols, size));
    let mut values = vec![T::from(0.0); size];
    // Keeps faer from starting with its own QR.
    let params = SvdParams {
        qr_ratio_threshold: f64::INFINITY,
        ..<SvdParams as Auto<T>>::auto()
    };
    let scratch = svd::svd_scratch::<T>(a.rows, a.cols, Thin, Thin, Par::Seq, params.into());
    svd::svd(
        as_faer(a.view()),
        DiagMut::from_slice_mut(&mut values),
        Some(as_faer_mut(&mut u)),
        Some(as_faer_mut(&mut v)),
        Par::Seq,
        MemStack::new(&mut MemBuffer::new(scratch)),
        params.into(),
    )
    .ok()?;
    Some(Svd {
        u,
        values: values.into_iter().map(T::modulus).collect(),
        vh: v.adjoint(),
    })
}
