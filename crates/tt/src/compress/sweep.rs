//! The sweep that builds every entrywise accurate train, from the last core to the first.
//!
//! A *segment* at level `s` is what remains of a tensor when the indices of all the modes from `s`
//! on are fixed: for a QTT vector, an aligned run of `2^s` entries. The sweep keeps a few segments
//! at each level. It splits them into their children, picks the children that span the rest, and
//! stores the coefficients as a core. Every segment counts the same however rare it is, which is
//! what makes the error small at every entry and not just on average.
//!
//! A graded sweep keeps the *head*, the segment that starts at index 0, as a channel of its own.
//! The head's second child is a dyadic block, and enters with a threshold of its own.

use super::Entrywise;
use super::interpolative::{row_norm, row_skeleton};
use crate::matrix::Matrix;
use crate::train::Core;
use crate::{Error, Result, Scalar};

/// How many more features than picked segments it takes to trust a residual.
pub(crate) const OVERSAMPLING: usize = 6;

/// The reciprocal of a threshold must be finite.
const SMALLEST_THRESHOLD: f64 = 1e-305;

/// The children of `k` kept segments. Child `digit` of segment `p` is row `digit · k + p`.
pub(crate) struct Children<T> {
    /// Linear features of each child, scaled so that their norm estimates its root mean square.
    /// At level 0 the only feature is the entry itself.
    pub features: Matrix<T>,
    /// The norm of the noise in each row.
    pub noise: Vec<f64>,
    /// Whether the features determine a segment, and are not just a sample of it.
    pub complete: bool,
}

/// A tensor that can be explored segment by segment. At first the whole tensor is kept.
pub(crate) trait Segments<T> {
    /// The children at `level` of the segments kept at the level above.
    fn split(&mut self, level: usize) -> Result<Children<T>>;
    /// Keeps these rows of the last split.
    fn keep(&mut self, rows: &[usize]);
}

/// How a sweep ended.
pub(crate) enum Swept<T> {
    /// The cores, and the root mean square of the entries.
    Done(Vec<Core<T>>, f64),
    /// There were too few features at this level to tell the rank.
    Undersampled(usize),
}

pub(crate) fn sweep<T: Scalar>(
    segments: &mut dyn Segments<T>,
    levels: usize,
    tol: &Entrywise,
) -> Result<Swept<T>> {
    let mut cores = Vec::with_capacity(levels);
    let mut kept_thresholds = vec![0.0];
    let mut size = 0.0;
    for level in (0..levels).rev() {
        let Children {
            features,
            noise,
            complete,
        } = segments.split(level)?;
        if !noise.iter().all(|x| x.is_finite()) {
            return Err(Error::Overflow);
        }
        let (count, kept) = (features.rows, kept_thresholds.len());
        let mode = count / kept;
        if level + 1 == levels {
            size = super::norm(&features.data) / (mode as f64).sqrt();
            kept_thresholds[0] = tol.threshold(level, size);
        }
        if level == 0 {
            cores.push(Core::from_fn(1, mode, kept, |_, digit, p| {
                features[(digit * kept + p, 0)]
            }));
            break;
        }

        let mut inherited = kept_thresholds.repeat(mode);
        if tol.graded {
            inherited[0] = f64::INFINITY;
            inherited[kept] = tol.threshold(level, row_norm(&features, kept));
        }
        let floored =
            |(&threshold, &noise): (&f64, &f64)| threshold.max(noise).max(SMALLEST_THRESHOLD);
        let thresholds: Vec<f64> = inherited.iter().zip(&noise).map(floored).collect();
        let skeleton = row_skeleton(&features, &thresholds, tol.max_rank.saturating_add(1));

        let (heads, picked) = (usize::from(tol.graded), skeleton.rows.len());
        if heads + picked > tol.max_rank {
            return Err(Error::RankLimit {
                limit: tol.max_rank,
            });
        }
        if !complete && heads + picked < count && picked + OVERSAMPLING > features.cols {
            return Ok(Swept::Undersampled(level));
        }
        let mut rows = skeleton.rows;
        if tol.graded || rows.is_empty() {
            rows.insert(0, 0);
        }
        let first_picked = rows.len() - picked;
        cores.push(Core::from_fn(rows.len(), mode, kept, |a, digit, p| match a
            .checked_sub(first_picked)
        {
            Some(s) => skeleton.coefficients[(digit * kept + p, s)],
            None if tol.graded && digit == 0 && p == 0 => T::one(),
            None => T::zero(),
        }));
        kept_thresholds = rows.iter().map(|&row| inherited[row]).collect();
        segments.keep(&rows);
    }
    cores.reverse();
    Ok(Swept::Done(cores, size))
}
