//! The inverse of Newton's matrix for a few equations.
//!
//! At these sizes triangular factors leave the vector registers idle. Gauss-Jordan elimination does
//! three times the arithmetic in less time, and a solve becomes a product.

use crate::adaptive::radau::STAGES;
use crate::system::vectorized;

/// The most components.
pub(super) const FEW: usize = 6;

/// Calls a function with the size as a constant, compiled for the processor at hand.
macro_rules! sized {
    ($size:expr, $function:ident($($argument:expr),*)) => {
        vectorized(
            #[inline(always)]
            || match $size / STAGES {
                1 => $function::<STAGES>($($argument),*),
                2 => $function::<{ 2 * STAGES }>($($argument),*),
                3 => $function::<{ 3 * STAGES }>($($argument),*),
                4 => $function::<{ 4 * STAGES }>($($argument),*),
                5 => $function::<{ 5 * STAGES }>($($argument),*),
                _ => $function::<{ FEW * STAGES }>($($argument),*),
            },
        )
    };
}

/// Inverts a matrix of this size in place, and tells whether it is regular.
pub(super) fn invert(size: usize, entries: &mut [f64]) -> bool {
    sized!(size, eliminate(entries))
}

/// Replaces `x` by its product with a matrix that is stored by columns.
pub(super) fn multiply(entries: &[f64], x: &mut [f64]) {
    sized!(x.len(), combine(entries, x));
}

#[inline(always)]
fn eliminate<const N: usize>(entries: &mut [f64]) -> bool {
    let rows = &mut entries.as_chunks_mut::<N>().0[..N];
    let mut swaps = [0; N];
    for k in 0..N {
        // A diagonal that is nearly the largest entry saves an exchange.
        let mut height = 4.0 * rows[k][k].abs();
        swaps[k] = k;
        for (i, row) in rows.iter().enumerate().skip(k + 1) {
            if row[k].abs() > height {
                (swaps[k], height) = (i, row[k].abs());
            }
        }
        if swaps[k] != k {
            rows.swap(k, swaps[k]);
        }
        let reciprocal = rows[k][k].recip();
        if reciprocal == 0.0 || !reciprocal.is_finite() {
            return false;
        }
        let mut pivot = rows[k];
        for entry in &mut pivot {
            *entry *= reciprocal;
        }
        for row in rows.iter_mut() {
            let factor = row[k];
            for j in 0..N {
                row[j] -= factor * pivot[j];
            }
            row[k] = -factor * reciprocal;
        }
        rows[k] = pivot;
        rows[k][k] = reciprocal;
    }
    for (k, &other) in swaps
        .iter()
        .enumerate()
        .rev()
        .filter(|&(k, &other)| other != k)
    {
        rows.iter_mut().for_each(|row| row.swap(k, other));
    }
    true
}

#[inline(always)]
fn combine<const N: usize>(entries: &[f64], x: &mut [f64]) {
    let mut sum = [0.0; N];
    for (column, factor) in entries.as_chunks::<N>().0.iter().zip(&*x) {
        for i in 0..N {
            sum[i] += factor * column[i];
        }
    }
    x.copy_from_slice(&sum);
}
