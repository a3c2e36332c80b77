//! The loop common to vectors and tensors: sweep, look for errors, make them pivots.

use rand::SeedableRng;
use rand::rngs::SmallRng;

use super::oracle::{Oracle, Point};
use super::{Approximation, Stop};
use crate::compress::{Children, NOISE, OVERSAMPLING, Segments, Swept, row_norm, sweep};
use crate::matrix::Matrix;
use crate::{Entrywise, Error, Result, Scalar, TensorTrain};

/// The fewest samples that stand for a segment.
const FEWEST_OFFSETS: usize = 24;
/// Rounds in a row that may fail to halve the error, to halve the count of offenders, or to raise
/// the ranks.
const PATIENCE: usize = 6;
/// An interpolant's error is up to this many times the noise of the values it is built from.
pub(super) const NOISE_GAIN: f64 = 32.0;

/// What differs between a long vector and a general tensor.
pub(super) trait Domain<P, T> {
    fn modes(&self) -> Vec<usize>;
    /// The point whose digits are all zero.
    fn origin(&self) -> P;
    /// The offsets in a segment at which to sample it, and whether they are all there are: at
    /// least `count` of them if there are so many, and those of the pivots.
    fn offsets(
        &self,
        level: usize,
        count: usize,
        pivots: &[P],
        rng: &mut SmallRng,
    ) -> (Vec<P>, bool);
    /// The noise of the function on a segment, beyond the rounding of its values.
    fn noise(&self, level: usize, start: &P) -> f64;
    /// The tolerance for the next sweep.
    fn tolerance(&self) -> Entrywise;
    /// Points that must be pivots, found from the starts of the segments kept at each level.
    fn hidden_features(&mut self, _: &mut Oracle<'_, P, T>, _kept: &[Vec<P>]) -> Result<Vec<P>> {
        Ok(Vec::new())
    }
    /// Looks for errors, at last on points that the train was not built from.
    fn check(
        &mut self,
        train: &TensorTrain<T>,
        oracle: &mut Oracle<'_, P, T>,
        rng: &mut SmallRng,
    ) -> Result<Verdict<P>>;
}

/// What a check found.
pub(super) struct Verdict<P> {
    /// Points whose error is beyond both the tolerance and the noise, with the factor by which.
    pub offenders: Vec<(f64, P)>,
    /// Whether some error is within the noise but not the tolerance.
    pub noisy: bool,
    pub max_error: f64,
    pub mean_error: f64,
}

impl<P> Verdict<P> {
    pub fn new() -> Self {
        Self {
            offenders: Vec::new(),
            noisy: false,
            max_error: 0.0,
            mean_error: 0.0,
        }
    }

    pub fn record(&mut self, point: P, error: f64, allowed: f64, noise: f64) {
        let limit = allowed.max(NOISE_GAIN * noise).max(1e-300);
        self.max_error = self.max_error.max(error);
        if error <= limit {
            self.noisy |= error > allowed;
        } else {
            self.offenders.push((error / limit, point));
        }
    }
}

pub(super) fn approximate<P: Point, T: Scalar>(
    domain: &mut dyn Domain<P, T>,
    oracle: &mut Oracle<'_, P, T>,
    mut pivots: Vec<P>,
    seed: u64,
) -> Result<Approximation<TensorTrain<T>, P>> {
    tidy(&mut pivots);
    let modes = domain.modes();
    let mut rng = SmallRng::seed_from_u64(seed);
    let (mut fewest, mut tightening) = (FEWEST_OFFSETS, 1.0);
    let (mut best_excess, mut fewest_offenders, mut most_ranks, mut idle) =
        (f64::INFINITY, usize::MAX, 0, 0);
    loop {
        let tol = domain.tolerance();
        let tol = Entrywise {
            relative: tol.relative * tightening,
            absolute: tol.absolute * tightening,
            ..tol
        };
        let starts = vec![domain.origin()];
        let mut sampled = Sampled {
            domain,
            oracle,
            modes: &modes,
            pivots: &pivots,
            fewest,
            rng: &mut rng,
            starts,
            kept: Vec::new(),
        };
        let Swept::Done(cores, _) = sweep(&mut sampled, modes.len(), &tol)? else {
            fewest *= 2;
            continue;
        };
        let mut kept = sampled.kept;
        kept.push(Vec::new());
        kept.reverse();
        let known = pivots.len();
        pivots.extend(domain.hidden_features(oracle, &kept)?);
        tidy(&mut pivots);
        if pivots.len() > known {
            continue;
        }
        let ranks: usize = cores.iter().map(|core| core.left).sum();
        let train = TensorTrain { cores };
        let Verdict {
            mut offenders,
            noisy,
            max_error,
            mean_error,
        } = domain.check(&train, oracle, &mut rng)?;
        if offenders.is_empty() {
            let (stop, evaluations) = (
                if noisy { Stop::Noise } else { Stop::Tolerance },
                oracle.evaluations(),
            );
            return Ok(Approximation {
                train,
                stop,
                evaluations,
                max_error,
                mean_error,
                pivots,
            });
        }

        offenders.sort_by(|a, b| b.0.total_cmp(&a.0));
        let excess = offenders[0].0;
        let advanced = excess < best_excess / 2.0
            || offenders.len() < fewest_offenders / 2
            || ranks > most_ranks;
        idle = if advanced { 0 } else { idle + 1 };
        if idle == PATIENCE {
            return Err(Error::Stalled { error: max_error });
        }
        best_excess = best_excess.min(excess);
        fewest_offenders = fewest_offenders.min(offenders.len());
        most_ranks = most_ranks.max(ranks);
        // A near miss is truncation errors adding up, not a feature that was overlooked.
        if excess < NOISE_GAIN {
            tightening /= 2.0;
            fewest += FEWEST_OFFSETS / 2;
        }
        // The worst offenders tend to be neighbours, so take some from all over the list.
        let wanted = (pivots.len() / 2).max(8);
        let stride = offenders.len().div_ceil(wanted);
        let taken = offenders
            .into_iter()
            .enumerate()
            .filter(|(i, _)| *i < wanted / 2 || i % stride == 0);
        pivots.extend(taken.map(|(_, (_, point))| point));
        tidy(&mut pivots);
    }
}

fn tidy<P: Point>(pivots: &mut Vec<P>) {
    pivots.sort_unstable();
    pivots.dedup();
}

/// Segments known by their values at a few offsets.
struct Sampled<'a, 'f, P, T> {
    domain: &'a dyn Domain<P, T>,
    oracle: &'a mut Oracle<'f, P, T>,
    modes: &'a [usize],
    pivots: &'a [P],
    fewest: usize,
    rng: &'a mut SmallRng,
    starts: Vec<P>,
    /// The starts kept at each level so far.
    kept: Vec<Vec<P>>,
}

impl<P: Point, T: Scalar> Segments<T> for Sampled<'_, '_, P, T> {
    fn split(&mut self, level: usize) -> Result<Children<T>> {
        let kept = self.starts.len();
        let count = self.fewest.max(2 * kept + OVERSAMPLING);
        let (offsets, complete) = self.domain.offsets(level, count, self.pivots, self.rng);
        self.oracle.afford(
            kept.saturating_mul(self.modes[level])
                .saturating_mul(offsets.len()),
        )?;
        let children = (0..kept * self.modes[level])
            .map(|k| self.starts[k % kept].with_digit(level, k / kept));
        self.starts = children.collect();

        let (rows, cols) = (self.starts.len(), offsets.len());
        let points =
            (0..rows * cols).map(|k| self.starts[k % rows].with_low(&offsets[k / rows], level));
        let mut features = Matrix::new(rows, cols, self.oracle.values(points)?);
        let scale = (cols as f64).sqrt().recip();
        features.data.iter_mut().for_each(|x| *x = *x * scale);
        let noise =
            |(row, start)| NOISE * row_norm(&features, row) + self.domain.noise(level, start);
        let noise = self.starts.iter().enumerate().map(noise).collect();
        Ok(Children {
            features,
            noise,
            complete,
        })
    }

    fn keep(&mut self, rows: &[usize]) {
        self.starts = rows.iter().map(|&row| self.starts[row].clone()).collect();
        self.kept.push(self.starts.clone());
    }
}
