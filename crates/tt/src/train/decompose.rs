//! TT-SVD: from a dense tensor to a train.

use ndarray::{ArrayViewD, Dimension};
use rayon::prelude::*;

use super::tolerance::Budget;
use super::{Core, Frobenius, TensorTrain, check_modes, element_count, ensure_fits};
use crate::linalg::scaling::{
    MAX_STEP, all_finite, exponent_of, shift, sum_of_squares, top_exponent,
};
use crate::linalg::{tall_product, tall_triangle};
use crate::matrix::{Matrix, View};
use crate::{Error, Result, Scalar};

/// A pass over the data takes on modes until its unfolding has this many columns, or
/// `MIN_SHRINKAGE` times the last rank. Fewer would hardly shrink the data; more cost arithmetic.
const MIN_COLUMNS: usize = 16;
const MIN_SHRINKAGE: usize = 4;

/// The entries that one task checks, while they stay in the cache.
const SCAN_CHUNK: usize = 1 << 14;

const REMEDY: &str = "loosen the tolerance, set a rank limit, or use cross approximation";

impl<T: Scalar> TensorTrain<T> {
    /// Compresses a dense tensor to within `tolerance` by TT-SVD (Oseledets, 2011, Algorithm 1).
    ///
    /// Each pass over the data reduces several modes to a small triangle by a tall-skinny QR on
    /// all cores (Röhrig-Zöllner, Thies and Basermann, 2022). `N` entries cost `O(N·max(n, r))`.
    /// An array in C or Fortran order is read in place; any other is copied first.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] if the array is empty, has no axis or is not finite;
    /// [`Error::RankLimit`] if the tolerance needs a rank above its limit; [`Error::OutOfMemory`] if
    /// the work does not fit in memory.
    pub fn from_dense(dense: ArrayViewD<'_, T>, tolerance: Frobenius) -> Result<Self> {
        check_modes(dense.shape())?;
        let fortran = dense.t().to_slice();
        let copy;
        let data = match fortran.or(dense.to_slice()) {
            Some(data) => data,
            None => {
                let remedy = "pass an array in C or Fortran order";
                ensure_fits::<T>(Some(dense.len()), "a copy of the array", remedy)?;
                copy = dense.iter().copied().collect::<Vec<T>>();
                &copy
            }
        };
        let exponent = checked_exponent(data).ok_or_else(|| not_finite(&dense))?;

        // C order is the Fortran order of the transposed tensor.
        let mut modes = dense.shape().to_vec();
        if fortran.is_none() {
            modes.reverse();
        }
        let scale = shift(1.0, -exponent);
        let cores =
            tolerance.spend(modes.len() - 1, |budget| sweep(data, scale, &modes, budget))?;
        let train = Self::levelled(cores, exponent)?;
        Ok(if fortran.is_some() {
            train
        } else {
            train.transposed()
        })
    }
}

/// The power of two that brings the data to about order one, or `None` if it is not finite.
fn checked_exponent<T: Scalar>(data: &[T]) -> Option<i64> {
    // The norm answers both questions in one cheap pass, unless it leaves the range.
    let squares: Vec<f64> = data.par_chunks(SCAN_CHUNK).map(sum_of_squares).collect();
    let squared_norm: f64 = squares.iter().sum();
    if squared_norm.is_normal() {
        return exponent_of(squared_norm.sqrt());
    }
    let scan = |chunk: &[T]| all_finite(chunk).then(|| top_exponent(chunk));
    let top = data
        .par_chunks(SCAN_CHUNK)
        .map(scan)
        .try_reduce(|| None, |a, b| Some(a.max(b)))?;
    Some(top.unwrap_or(0).clamp(-MAX_STEP, MAX_STEP))
}

fn not_finite<T: Scalar>(dense: &ArrayViewD<'_, T>) -> Error {
    let first = dense.indexed_iter().find(|&(_, &x)| !all_finite(&[x]));
    let place = first.map(|(index, x)| format!("{x:?} at {:?}", index.slice()));
    Error::InvalidParameter(format!(
        "the array holds {}; every entry must be finite",
        place.unwrap_or_default()
    ))
}

/// The cores of `scale · data`, whose first mode is the fastest. They are split off from the last.
fn sweep<T: Scalar>(
    data: &[T],
    mut scale: f64,
    mut modes: &[usize],
    budget: &mut Budget,
) -> Result<Vec<Core<T>>> {
    let mut cores = Vec::with_capacity(modes.len());
    let mut remainder: Option<Vec<T>> = None;
    let mut rank = 1;
    while modes.len() > 1 {
        let data = remainder.as_deref().unwrap_or(data);
        let (earlier, group) = modes.split_at(modes.len() - group_len(modes, rank, data.len()));
        let cols = rank * group.iter().product::<usize>();
        let unfolding = View::new(data, data.len() / cols, cols);

        // The SVD holds about eight matrices of the size of the one that it is given.
        let work = element_count(&[8, unfolding.rows.min(cols), cols]);
        ensure_fits::<T>(work, "the TT-SVD", REMEDY)?;
        // The triangle has the singular values and right vectors of every unfolding in the group.
        let small = if unfolding.rows > cols {
            tall_triangle(unfolding, scale).data
        } else {
            data.iter().map(|&x| x * scale).collect()
        };
        let mut basis = split_group(small, group, rank, budget, &mut cores)?.adjoint();
        basis.data.iter_mut().for_each(|x| *x = *x * scale);
        rank = basis.cols;
        ensure_fits::<T>(Some(unfolding.rows * rank), "the TT-SVD", REMEDY)?;
        remainder = Some(tall_product(unfolding, basis.view()).data);
        (modes, scale) = (earlier, 1.0);
    }
    let first = remainder.unwrap_or_else(|| data.iter().map(|&x| x * scale).collect());
    cores.push(Core::new(1, modes[0], rank, first));
    cores.reverse();
    Ok(cores)
}

/// How many of the last modes to split off in one pass over `len` entries.
fn group_len(modes: &[usize], rank: usize, len: usize) -> usize {
    let wanted = MIN_COLUMNS.max(MIN_SHRINKAGE * rank);
    let mut cols = rank;
    let within = modes[1..].iter().rev().take_while(|&&mode| {
        cols *= mode;
        cols <= wanted && cols < len / cols
    });
    within.count().max(1)
}

/// Splits the modes `group` off a tensor of shape `(any, group…, rank)`, last first.
///
/// The new cores are pushed on `cores`; their product, which has orthonormal rows, is returned.
fn split_group<T: Scalar>(
    mut data: Vec<T>,
    group: &[usize],
    mut rank: usize,
    budget: &mut Budget,
    cores: &mut Vec<Core<T>>,
) -> Result<Matrix<T>> {
    let mut product = Matrix::identity(rank, rank);
    for &mode in group.iter().rev() {
        let cols = mode * rank;
        let (left, right) = budget.split(Matrix::new(data.len() / cols, cols, data))?;
        let core = Core::new(right.rows, mode, rank, right.data);
        let extended = core.tall().times(product.view()).data;
        product = Matrix::new(core.left, mode * product.cols, extended);
        (data, rank) = (left.data, core.left);
        cores.push(core);
    }
    Ok(product)
}
