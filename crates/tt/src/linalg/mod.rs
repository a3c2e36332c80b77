//! Dense products and factorisations: the only place that names a linear algebra library.

use faer::{Accum, MatMut, MatRef, Par};
use num_complex::Complex64;

use crate::matrix::View;

/// A real (`f64`) or complex ([`Complex64`]) number. The trait is sealed.
pub trait Scalar: qvolt_toeplitz::Scalar + Kernels {}

impl Scalar for f64 {}
impl Scalar for Complex64 {}

/// The library calls, compiled once for each number type.
pub trait Kernels: Sized {
    /// Adds `a · b` to the column-major matrix `out`.
    #[doc(hidden)]
    fn add_product(out: &mut [Self], a: View<'_, Self>, b: View<'_, Self>);
}

fn as_faer<T>(view: View<'_, T>) -> MatRef<'_, T> {
    if view.transposed {
        MatRef::from_column_major_slice_with_stride(view.data, view.cols, view.rows, view.stride)
            .transpose()
    } else {
        MatRef::from_column_major_slice_with_stride(view.data, view.rows, view.cols, view.stride)
    }
}

macro_rules! impl_kernels {
    ($scalar:ty) => {
        impl Kernels for $scalar {
            fn add_product(out: &mut [Self], a: View<'_, Self>, b: View<'_, Self>) {
                let out = MatMut::from_column_major_slice_mut(out, a.rows, b.cols);
                let (a, b, one) = (as_faer(a), as_faer(b), Self::from(1.0));
                faer::linalg::matmul::matmul(out, Accum::Add, a, b, one, Par::Seq);
            }
        }
    };
}

impl_kernels!(f64);
impl_kernels!(Complex64);
