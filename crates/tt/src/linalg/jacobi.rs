//! The one-sided Jacobi SVD (Hestenes, 1958): slow, but it converges where others do not.

use super::scaling::sum_of_squares;
use super::{Scalar, Svd, qr};
use crate::matrix::Matrix;

const MAX_SWEEPS: usize = 100;

/// A squared column norm that is far below the rounding error of a normalised matrix.
const NEGLIGIBLE: f64 = 1e-40;

/// The thin SVD of a normalised matrix with at least as many rows as columns.
pub(super) fn svd<T: Scalar>(mut a: Matrix<T>) -> Option<Svd<T>> {
    let mut v = Matrix::identity(a.cols, a.cols);
    (0..MAX_SWEEPS).find(|_| !sweep(&mut a, &mut v))?;

    let norms: Vec<f64> = (0..a.cols)
        .map(|j| sum_of_squares(a.col(j)).sqrt())
        .collect();
    let mut order: Vec<usize> = (0..a.cols).collect();
    order.sort_by(|&i, &j| norms[j].total_cmp(&norms[i]));
    // The columns are orthogonal already. QR normalises them, and replaces those that vanish.
    let (mut u, r) = qr(Matrix::from_fn(a.rows, a.cols, |i, j| a[(i, order[j])]));
    for j in (0..a.cols).filter(|&j| r[(j, j)].modulus_squared() > NEGLIGIBLE) {
        let phase = r[(j, j)] / r[(j, j)].modulus();
        u.col_mut(j).iter_mut().for_each(|x| *x *= phase);
    }
    Some(Svd {
        u,
        values: order.iter().map(|&j| norms[j]).collect(),
        vh: Matrix::from_fn(a.cols, a.cols, |i, j| v[(j, order[i])].conjugate()),
    })
}

/// Makes each pair of columns of `a` orthogonal in turn, and says whether any needed it.
fn sweep<T: Scalar>(a: &mut Matrix<T>, v: &mut Matrix<T>) -> bool {
    let threshold = f64::EPSILON * (a.rows as f64).sqrt().max(2.0);
    let mut rotated = false;
    for q in 1..a.cols {
        for p in 0..q {
            let (x, y) = (a.col(p), a.col(q));
            let (xx, yy) = (sum_of_squares(x), sum_of_squares(y));
            let xy: T = x.iter().zip(y).map(|(x, &y)| x.conjugate() * y).sum();
            let overlap = xy.modulus();
            if xx.min(yy) < NEGLIGIBLE || overlap <= threshold * (xx * yy).sqrt() {
                continue;
            }
            let zeta = (yy - xx) / (2.0 * overlap);
            let tangent = zeta.signum() / (zeta.abs() + zeta.hypot(1.0));
            let cosine = tangent.hypot(1.0).recip();
            let sine = xy * (cosine * tangent / overlap);
            rotate(a, p, q, cosine, sine);
            rotate(v, p, q, cosine, sine);
            rotated = true;
        }
    }
    rotated
}

fn rotate<T: Scalar>(a: &mut Matrix<T>, p: usize, q: usize, cosine: f64, sine: T) {
    let (before, after) = a.data.split_at_mut(q * a.rows);
    for (x, y) in before[p * a.rows..][..a.rows].iter_mut().zip(after) {
        (*x, *y) = (*x * cosine - *y * sine.conjugate(), *x * sine + *y * cosine);
    }
}
