use num_complex::Complex64;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use super::scaling::{exponent_of, shift, sum_of_squares};
use super::svd::svd_by;
use super::{Scalar, Svd, qr, svd, tall_product, tall_triangle};
use crate::Error;
use crate::matrix::Matrix;

const SHAPES: [(usize, usize); 8] = [
    (1, 1),
    (1, 7),
    (7, 1),
    (6, 6),
    (13, 9),
    (9, 13),
    (32, 16),
    (11, 45),
];

fn random<T: Scalar>(rows: usize, cols: usize, seed: u64) -> Matrix<T> {
    let mut rng = SmallRng::seed_from_u64(seed);
    let mut part = move || rng.random_range(-1.0..1.0);
    Matrix::from_fn(rows, cols, |_, _| {
        T::nearest(Complex64::new(part(), part()))
    })
}

/// The product by its definition.
fn product<T: Scalar>(a: &Matrix<T>, b: &Matrix<T>) -> Matrix<T> {
    Matrix::from_fn(a.rows, b.cols, |i, j| {
        (0..a.cols).map(|k| a[(i, k)] * b[(k, j)]).sum()
    })
}

#[track_caller]
fn assert_close<T: Scalar>(found: &[T], expected: &[T], epsilons: f64) {
    assert_eq!(found.len(), expected.len());
    let difference: Vec<T> = found.iter().zip(expected).map(|(&x, &y)| x - y).collect();
    let (error, norm) = (
        sum_of_squares(&difference).sqrt(),
        sum_of_squares(expected).sqrt(),
    );
    assert!(
        error <= epsilons * f64::EPSILON * norm,
        "off by {error:e} in {norm:e}"
    );
}

#[track_caller]
fn assert_orthonormal_columns<T: Scalar>(q: &Matrix<T>) {
    let identity = Matrix::identity(q.cols, q.cols);
    assert_close(&product(&q.adjoint(), q).data, &identity.data, 50.0);
}

/// Full rank, rank 2, all ones, zero, and singular values that fall to rounding error.
fn hard_matrices<T: Scalar>(rows: usize, cols: usize) -> [Matrix<T>; 5] {
    [
        random(rows, cols, 1),
        product(&random(rows, 2, 2), &random(2, cols, 3)),
        Matrix::from_fn(rows, cols, |_, _| T::one()),
        Matrix::zeros(rows, cols),
        Matrix::from_fn(rows, cols, |i, j| T::from(1.0 / (i + j + 1) as f64)),
    ]
}

fn check_qr<T: Scalar>() {
    for (rows, cols) in SHAPES {
        for a in hard_matrices::<T>(rows, cols) {
            let (q, r) = qr(a.clone());
            assert_eq!((q.cols, r.rows), (rows.min(cols), rows.min(cols)));
            assert!((0..cols).all(|j| r.col(j).iter().skip(j + 1).all(T::is_zero)));
            assert_orthonormal_columns(&q);
            assert_close(&product(&q, &r).data, &a.data, 20.0);
        }
    }
}

#[test]
fn qr_factors_matrices_of_any_shape_and_rank() {
    check_qr::<f64>();
    check_qr::<Complex64>();
}

#[test]
fn qr_keeps_a_column_that_is_almost_dependent() {
    let mut a = random::<f64>(4096, 2, 4);
    for i in 0..a.rows {
        a[(i, 1)] = a[(i, 0)] + 1e-12 * a[(i, 1)];
    }
    let (q, r) = qr(a.clone());
    assert_close(product(&q, &r).col(1), a.col(1), 20.0);
}

#[test]
fn qr_is_accurate_in_columns_of_any_scale() {
    let (a, scales) = (random::<f64>(9, 3, 5), [1e-300, 1e300, 1e-170]);
    let (q, r) = qr(Matrix::from_fn(9, 3, |i, j| a[(i, j)] * scales[j]));
    let r = Matrix::from_fn(3, 3, |i, j| r[(i, j)] / scales[j]);
    assert_close(&product(&q, &r).data, &a.data, 20.0);
}

#[track_caller]
fn assert_decomposes<T: Scalar>(svd: &Svd<T>, a: &Matrix<T>) {
    assert_eq!(svd.values.len(), a.rows.min(a.cols));
    assert!(svd.values.is_sorted_by(|x, y| x >= y && *y >= 0.0));
    assert_orthonormal_columns(&svd.u);
    assert_orthonormal_columns(&svd.vh.adjoint());
    let (left, right) = svd.factors(svd.values.len());
    assert_close(&product(&left, &right).data, &a.data, 50.0);
}

fn check_svd<T: Scalar>(library: fn(&Matrix<T>) -> Option<Svd<T>>) {
    for (rows, cols) in SHAPES {
        for a in hard_matrices::<T>(rows, cols) {
            assert_decomposes(&svd_by(a.clone(), library).unwrap(), &a);
        }
    }
}

fn check_library<T: Scalar>() {
    check_svd::<T>(T::try_svd);
    // The fallback must not be hiding a library that is called wrongly.
    let a = random::<T>(9, 7, 6);
    assert_decomposes(&T::try_svd(&a).unwrap(), &a);
}

#[test]
fn svd_decomposes_matrices_of_any_shape_and_rank() {
    check_library::<f64>();
    check_library::<Complex64>();
}

#[test]
fn jacobi_takes_over_when_the_svd_does_not_converge() {
    check_svd::<f64>(|_| None);
    check_svd::<Complex64>(|_| None);
}

#[test]
fn jacobi_takes_over_when_the_svd_is_not_finite_or_wrong() {
    fn spoilt<T: Scalar>(a: &Matrix<T>, error: f64) -> Option<Svd<T>> {
        let mut svd = T::try_svd(a)?;
        svd.values[0] += error;
        Some(svd)
    }
    check_svd::<f64>(|a| spoilt(a, f64::NAN));
    check_svd::<f64>(|a| spoilt(a, f64::INFINITY));
    check_svd::<Complex64>(|a| spoilt(a, 1e-10));
}

#[test]
fn svd_of_a_large_matrix_with_tiny_values_is_accurate() {
    for a in hard_matrices::<f64>(150, 140) {
        assert_decomposes(&svd(a.clone()).unwrap(), &a);
    }
}

#[test]
fn svd_works_at_any_scale() {
    let a = random::<f64>(8, 6, 7);
    let expected = svd(a.clone()).unwrap().values;
    for scale in [1e-300, 1e300] {
        let found = svd(Matrix::from_fn(8, 6, |i, j| a[(i, j)] * scale))
            .unwrap()
            .values;
        let found: Vec<f64> = found.iter().map(|value| value / scale).collect();
        assert_close(&found, &expected, 20.0);
    }
    for entry in [f64::MAX, f64::NAN] {
        let outcome = svd(Matrix::new(2, 2, vec![entry; 4]));
        assert!(matches!(outcome, Err(Error::Overflow)));
    }
}

fn check_tall<T: Scalar>() {
    for (rows, cols) in [(5, 3), (257, 9), (20_001, 6)] {
        let a = random::<T>(rows, cols, 8);
        let r = tall_triangle(a.view(), 0.5);
        let quarter = Matrix::from_fn(rows, cols, |i, j| a[(i, j)] * 0.25);
        let gram = product(&a.adjoint(), &quarter);
        assert_close(&product(&r.adjoint(), &r).data, &gram.data, 100.0);

        let b = random::<T>(cols, 2, 9);
        assert_close(
            &tall_product(a.view(), b.view()).data,
            &product(&a, &b).data,
            4.0,
        );
    }
}

#[test]
fn tall_matrices_agree_with_plain_products() {
    check_tall::<f64>();
    check_tall::<Complex64>();
}

#[test]
fn shifts_span_the_whole_range() {
    let tiniest = f64::from_bits(1);
    assert_eq!(exponent_of(tiniest), Some(-1074));
    assert_eq!(exponent_of(f64::MAX), Some(1023));
    assert_eq!(exponent_of(0.0), None);
    assert_eq!(shift(tiniest, 1074 + 1023), 2f64.powi(1023));
    assert_eq!(shift(f64::MAX, i64::from(i32::MIN)), 0.0);
    assert_eq!(shift(tiniest, i64::from(i32::MAX)), f64::INFINITY);
}
