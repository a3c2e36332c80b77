//! The factorisations of the `lapack` feature, from the system's OpenBLAS.

use ndarray::{Array2, ShapeBuilder};
use ndarray_linalg::{JobSvd, Lapack, QRInto, SVDDCInto};

use super::{Scalar, Svd};
use crate::matrix::Matrix;

// This declares nothing and only links the library. `ndarray-linalg`'s `openblas-system` feature
// would do the same, but compiles an HTTP and TLS client that it has no use for.
#[allow(unsafe_code)]
#[link(name = "openblas")]
unsafe extern "C" {}

pub(super) fn qr<T: Scalar + Lapack>(a: Matrix<T>) -> (Matrix<T>, Matrix<T>) {
    let (q, r) = to_array(a)
        .qr_into()
        .expect("QR fails only on an invalid layout");
    (to_matrix(&q), to_matrix(&r))
}

pub(super) fn try_svd<T: Scalar + Lapack<Real = f64>>(a: &Matrix<T>) -> Option<Svd<T>> {
    let (u, values, vh) = to_array(a.clone()).svddc_into(JobSvd::Some).ok()?;
    Some(Svd {
        u: to_matrix(&u?),
        values: values.to_vec(),
        vh: to_matrix(&vh?),
    })
}

fn to_array<T>(a: Matrix<T>) -> Array2<T> {
    Array2::from_shape_vec((a.rows, a.cols).f(), a.data)
        .expect("a matrix has the size of its shape")
}

fn to_matrix<T: Scalar>(a: &Array2<T>) -> Matrix<T> {
    Matrix::from_fn(a.nrows(), a.ncols(), |i, j| a[(i, j)])
}
