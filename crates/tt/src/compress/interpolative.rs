//! The interpolative decomposition: a few rows of a matrix that span the others.

use std::ops::Range;

use crate::Scalar;
use crate::linalg::LANES;
use crate::linalg::scaling::magnitude;
use crate::matrix::Matrix;

/// Sums of squares that have lost nothing to overflow or underflow.
const SAFE_SQUARES: Range<f64> = 1e-280..1e280;

/// `matrix ≈ coefficients · matrix[rows]`.
pub(crate) struct RowSkeleton<T> {
    pub rows: Vec<usize>,
    pub coefficients: Matrix<T>,
}

/// Picks rows until each row `i` is within `thresholds[i]` of their span, or `limit` are picked.
///
/// This is pivoted modified Gram-Schmidt on the rows divided by their thresholds, so an error of
/// one threshold in a picked row becomes about one threshold in every row that depends on it.
/// A row with an infinite threshold is left out. The thresholds must not be far below the rounding
/// error of their rows.
pub(crate) fn row_skeleton<T: Scalar>(
    matrix: &Matrix<T>,
    thresholds: &[f64],
    limit: usize,
) -> RowSkeleton<T> {
    let (count, width) = (matrix.rows, matrix.cols);
    let weights: Vec<f64> = thresholds.iter().map(|t| t.recip()).collect();
    let mut residual = matrix.clone();
    let mut norms = vec![0.0; count];
    for column in residual.data.chunks_exact_mut(count) {
        for ((x, norm), &weight) in column.iter_mut().zip(&mut norms).zip(&weights) {
            *x = *x * weight;
            *norm += x.modulus_squared();
        }
    }

    let mut rows = Vec::with_capacity(count + 1);
    // Column `s` holds the multiples of the `s`th pivot's residual that were taken off each row.
    let mut multiples: Vec<T> = Vec::with_capacity(count * count.min(width));
    while rows.len() < limit.min(width) {
        let (pivot, largest) = largest(&norms);
        if largest <= 1.0 {
            break;
        }
        multiples.resize(multiples.len() + count, T::zero());
        let multiple = &mut multiples[rows.len() * count..];
        for column in residual.data.chunks_exact(count) {
            add_multiple(multiple, column[pivot].conjugate() / largest, column);
        }
        multiple[pivot] = T::one();
        norms.fill(0.0);
        for column in residual.data.chunks_exact_mut(count) {
            let entry = column[pivot];
            for ((x, norm), &m) in column.iter_mut().zip(&mut norms).zip(&*multiple) {
                *x -= m * entry;
                *norm += x.modulus_squared();
            }
        }
        rows.push(pivot);
    }

    // From multiples of the pivots' residuals to multiples of the pivots themselves.
    let mut coefficients = Matrix::new(count, rows.len(), multiples);
    for (s, &pivot) in rows.iter().enumerate().rev() {
        let (earlier, rest) = coefficients.data.split_at_mut(s * count);
        let column = &mut rest[..count];
        for target in earlier.chunks_exact_mut(count) {
            add_multiple(target, -target[pivot], column);
        }
        for (x, &threshold) in column.iter_mut().zip(thresholds) {
            if !x.is_zero() {
                *x = *x * (threshold / thresholds[pivot]);
            }
        }
    }
    RowSkeleton { rows, coefficients }
}

/// The place and value of the largest of some non-negative numbers.
pub(crate) fn largest(values: &[f64]) -> (usize, f64) {
    let keep_larger =
        |best: (usize, f64), (i, &x): (usize, &f64)| if x > best.1 { (i, x) } else { best };
    values.iter().enumerate().fold((0, 0.0), keep_larger)
}

/// `target += factor · source`.
#[inline]
pub(crate) fn add_multiple<T: Scalar>(target: &mut [T], factor: T, source: &[T]) {
    for (x, &y) in target.iter_mut().zip(source) {
        *x += factor * y;
    }
}

/// The Euclidean norm, safe from overflow and underflow.
#[inline]
pub(crate) fn norm<T: Scalar>(values: &[T]) -> f64 {
    let squares: f64 = values.iter().map(|x| x.modulus_squared()).sum();
    if squares.is_nan() || SAFE_SQUARES.contains(&squares) {
        return squares.sqrt();
    }
    let scale = values.iter().map(|&x| magnitude(x)).fold(0.0, f64::max);
    if scale == 0.0 {
        return 0.0;
    }
    scale
        * values
            .iter()
            .map(|&x| (x / scale).modulus_squared())
            .sum::<f64>()
            .sqrt()
}

/// The Euclidean norm of one row.
pub(crate) fn row_norm<T: Scalar>(matrix: &Matrix<T>, row: usize) -> f64 {
    let entries = || matrix.data[row..].iter().step_by(matrix.rows);
    let squares: f64 = entries().map(|x| x.modulus_squared()).sum();
    if SAFE_SQUARES.contains(&squares) {
        squares.sqrt()
    } else {
        norm(&entries().copied().collect::<Vec<T>>())
    }
}

/// Several partial sums keep the additions from waiting for one another.
#[inline]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_runs, a_rest), (b_runs, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (x, y) in a_runs.iter().zip(b_runs) {
        sums = std::array::from_fn(|lane| sums[lane] + x[lane] * y[lane]);
    }
    a_rest
        .iter()
        .zip(b_rest)
        .map(|(x, y)| x * y)
        .chain(sums)
        .sum()
}

/// Makes well-conditioned columns orthonormal, by modified Gram-Schmidt.
pub(crate) fn orthonormalise(matrix: &mut Matrix<f64>) {
    for j in 0..matrix.cols {
        let (done, rest) = matrix.data.split_at_mut(j * matrix.rows);
        let column = &mut rest[..matrix.rows];
        for earlier in done.chunks_exact(matrix.rows) {
            add_multiple(column, -dot(earlier, column), earlier);
        }
        let length = norm(column);
        column.iter_mut().for_each(|x| *x /= length);
    }
}
