//! The heavy loops, compiled once for each number type.

use faer::diag::DiagMut;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::svd::{self, ComputeSvdVectors::Thin, SvdParams};
use faer::traits::ComplexField;
use faer::{Accum, Auto, MatMut, MatRef, Par};
use num_complex::Complex64;

use super::householder::{self, Reflector};
use super::{Scalar, Svd};
use crate::matrix::{Matrix, View};

/// The library calls, compiled once for each number type.
// The trait cannot be named outside the crate, so its private types never show.
#[allow(private_interfaces)]
pub trait Kernels: Sized {
    /// Adds `a · b` to the column-major matrix `out`.
    #[doc(hidden)]
    fn add_product(out: &mut [Self], a: View<'_, Self>, b: View<'_, Self>);

    /// Thin QR of a matrix whose columns have been normalised.
    #[doc(hidden)]
    fn qr(a: Matrix<Self>) -> (Matrix<Self>, Matrix<Self>);

    /// Thin SVD of a normalised matrix, unless the library reports a failure.
    #[doc(hidden)]
    fn try_svd(a: &Matrix<Self>) -> Option<Svd<Self>>;

    /// Applies a reflector to consecutive columns of `rows` entries each.
    #[doc(hidden)]
    fn reflect(reflector: Reflector<'_, Self>, columns: &mut [Self], rows: usize);
}

fn as_faer<T>(view: View<'_, T>) -> MatRef<'_, T> {
    if view.transposed {
        MatRef::from_column_major_slice_with_stride(view.data, view.cols, view.rows, view.stride)
            .transpose()
    } else {
        MatRef::from_column_major_slice_with_stride(view.data, view.rows, view.cols, view.stride)
    }
}

fn as_faer_mut<T>(matrix: &mut Matrix<T>) -> MatMut<'_, T> {
    MatMut::from_column_major_slice_mut(&mut matrix.data, matrix.rows, matrix.cols)
}

fn faer_svd<T: Scalar + ComplexField>(a: &Matrix<T>) -> Option<Svd<T>> {
    let size = a.rows.min(a.cols);
    let (mut u, mut v) = (Matrix::zeros(a.rows, size), Matrix::zeros(a.cols, size));
    let mut values = vec![T::from(0.0); size];
    // Keeps faer from starting with its own QR: see the `householder` module.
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

macro_rules! impl_kernels {
    ($scalar:ty) => {
        #[allow(private_interfaces)]
        impl Kernels for $scalar {
            fn add_product(out: &mut [Self], a: View<'_, Self>, b: View<'_, Self>) {
                let out = MatMut::from_column_major_slice_mut(out, a.rows, b.cols);
                let (a, b, one) = (as_faer(a), as_faer(b), Self::from(1.0));
                faer::linalg::matmul::matmul(out, Accum::Add, a, b, one, Par::Seq);
            }

            fn qr(a: Matrix<Self>) -> (Matrix<Self>, Matrix<Self>) {
                householder::qr(a)
            }

            fn try_svd(a: &Matrix<Self>) -> Option<Svd<Self>> {
                faer_svd(a)
            }

            fn reflect(reflector: Reflector<'_, Self>, columns: &mut [Self], rows: usize) {
                reflector.apply(columns, rows);
            }
        }
    };
}

impl_kernels!(f64);
impl_kernels!(Complex64);
