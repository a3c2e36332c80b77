//! Panels of a long vector, each known by its values at the same Chebyshev nodes.

use std::f64::consts::PI;

use super::oracle::Oracle;
use crate::compress::{largest, orthonormalise};
use crate::matrix::Matrix;
use crate::{Result, Scalar};

pub(super) const NODES: usize = 32;
/// The number of polynomials fitted to a panel.
const FITTED: usize = 16;

/// Panels of one size.
pub(super) struct Layer<T> {
    pub level: usize,
    pub offsets: Vec<u64>,
    pub numbers: Vec<u64>,
    /// One column for each panel.
    pub values: Matrix<T>,
    /// Whether each panel was left whole.
    pub is_leaf: Vec<bool>,
}

impl<T: Scalar> Layer<T> {
    pub fn sample(
        oracle: &mut Oracle<'_, u64, T>,
        level: usize,
        numbers: Vec<u64>,
    ) -> Result<Self> {
        // The jitter keeps a period that divides the panel from looking like a constant.
        let mut phase: f64 = 0.0;
        let offsets = chebyshev_offsets(level, NODES, || {
            phase = (phase + 0.618_033_988_749_895).fract();
            0.01 * phase
        });
        let (rows, cols) = (offsets.len(), numbers.len());
        let mut points = Vec::with_capacity(rows * cols);
        for number in &numbers {
            points.extend(offsets.iter().map(|offset| (number << level) + offset));
        }
        let values = Matrix::new(rows, cols, oracle.values(points.into_iter())?);
        Ok(Self {
            level,
            offsets,
            is_leaf: vec![true; cols],
            numbers,
            values,
        })
    }
}

/// `count` distinct offsets in `0..2^level` that crowd towards both ends and include them.
/// `jitter` moves each by a fraction of the gap to the next.
pub(super) fn chebyshev_offsets(
    level: usize,
    count: usize,
    mut jitter: impl FnMut() -> f64,
) -> Vec<u64> {
    let last = (1u64 << level) - 1;
    if last < count as u64 {
        return (0..=last).collect();
    }
    let room = last - (count as u64 - 1);
    let offset = |i: usize| {
        let place = if i == 0 || i == count - 1 {
            i as f64
        } else {
            i as f64 + jitter()
        };
        let x = (PI / 2.0 * place / (count - 1) as f64).sin().powi(2);
        i as u64
            + if i == count - 1 {
                room
            } else {
                ((x * room as f64) as u64).min(room)
            }
    };
    (0..count).map(offset).collect()
}

/// What is left of each column after the best polynomial fit.
pub(super) fn misfits<T: Scalar>(offsets: &[u64], values: &Matrix<T>) -> Matrix<T> {
    let span = offsets[offsets.len() - 1] as f64;
    let mut basis = Matrix::zeros(offsets.len(), FITTED);
    for (i, &offset) in offsets.iter().enumerate() {
        let x = 2.0 * offset as f64 / span - 1.0;
        let (mut previous, mut current) = (x, 1.0);
        for j in 0..FITTED {
            basis[(i, j)] = current;
            (previous, current) = (current, 2.0 * x * current - previous);
        }
    }
    orthonormalise(&mut basis);
    let basis = Matrix::from_fn(basis.rows, FITTED, |i, j| T::from(basis[(i, j)]));
    let mut coefficients = basis.view().t().times(values.view());
    coefficients.data.iter_mut().for_each(|x| *x = -*x);
    let mut misfits = values.clone();
    T::add_product(&mut misfits.data, basis.view(), coefficients.view());
    misfits
}

/// How much a panel's values change when the index is off by a rounding error. A function of
/// `t = k·h` cannot be more accurate than that. The median slope ignores a jump.
pub(super) fn abscissa_noise<T: Scalar>(start: u64, offsets: &[u64], values: &[T]) -> f64 {
    let mut slopes = [0.0; NODES];
    let slopes = &mut slopes[..offsets.len() - 1];
    for ((slope, x), y) in slopes
        .iter_mut()
        .zip(offsets.windows(2))
        .zip(values.windows(2))
    {
        *slope = (y[1] - y[0]).modulus() / (x[1] - x[0]) as f64;
    }
    let median = *slopes
        .select_nth_unstable_by(slopes.len() / 2, f64::total_cmp)
        .1;
    2.0 * f64::EPSILON * (start + offsets[offsets.len() - 1]) as f64 * median
}

pub(super) fn worst<T: Scalar>(values: &[T]) -> (usize, f64) {
    let mut moduli = [0.0; NODES];
    moduli
        .iter_mut()
        .zip(values)
        .for_each(|(modulus, x)| *modulus = x.modulus());
    largest(&moduli)
}

/// The four entries around each break in consecutive values: the peaks of their third differences.
pub(super) fn brackets<T: Scalar>(start: u64, values: &[T], threshold: f64) -> Vec<u64> {
    let third = |y: &[T]| (y[3] - y[0] + (y[1] - y[2]) * 3.0).modulus();
    let bends: Vec<f64> = values.windows(4).map(third).collect();
    let is_peak = |&i: &usize| {
        let neighbours = &bends[i.saturating_sub(1)..bends.len().min(i + 2)];
        bends[i] > threshold && neighbours.iter().all(|&bend| bend <= bends[i])
    };
    let peaks = (0..bends.len()).filter(is_peak);
    peaks.flat_map(|i| (start + i as u64..).take(4)).collect()
}
