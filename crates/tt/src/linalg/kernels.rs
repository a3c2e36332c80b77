//! The heavy loops, compiled once for each number type.

use faer::{Accum, MatMut, MatRef, Par};
use num_complex::Complex64;

use super::householder::Reflector;
use super::{Contraction, Svd, backend};
use crate::matrix::{Matrix, View};

/// The library calls, compiled once for each number type.
// The trait cannot be named outside the crate, so its private types never show.
#[allow(private_interfaces)]
pub trait Kernels: Sized {
    /// Adds `a · b` to the column-major matrix `out`.
    #[doc(hidden)]
    fn add_product(out: &mut [Self], a: View<'_, Self>, b: View<'_, Self>);

    /// Contracts one index of a three-way array with a sparse matrix.
    #[doc(hidden)]
    fn contract(contraction: Contraction<'_, Self>);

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

pub(super) fn as_faer<T>(view: View<'_, T>) -> MatRef<'_, T> {
    if view.transposed {
        MatRef::from_column_major_slice_with_stride(view.data, view.cols, view.rows, view.stride)
            .transpose()
    } else {
        MatRef::from_column_major_slice_with_stride(view.data, view.rows, view.cols, view.stride)
    }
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

            fn contract(contraction: Contraction<'_, Self>) {
                pulp::Arch::new().dispatch(contraction);
            }

            fn qr(a: Matrix<Self>) -> (Matrix<Self>, Matrix<Self>) {
                backend::qr(a)
            }

            fn try_svd(a: &Matrix<Self>) -> Option<Svd<Self>> {
                backend::try_svd(a)
            }

            fn reflect(reflector: Reflector<'_, Self>, columns: &mut [Self], rows: usize) {
                reflector.apply(columns, rows);
            }
        }
    };
}

impl_kernels!(f64);
impl_kernels!(Complex64);
