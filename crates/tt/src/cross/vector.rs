//! Cross approximation of a long vector.

use rand::Rng;
use rand::rngs::SmallRng;

use super::oracle::{Oracle, Point};
use super::panels::chebyshev_offsets;
use super::rounds::{Domain, Verdict};
use super::scan::Scan;
use crate::compress::{Plain, entries};
use crate::{Entrywise, Qtt, Result, Scalar, TensorTrain};

/// How many fresh points the last check takes, evenly and again on a logarithmic scale.
const FRESH_POINTS: usize = 128;

pub(super) struct Line<'a, T> {
    pub bits: usize,
    pub len: u64,
    pub scan: Scan<T>,
    /// All the entries, when they are at hand to check against.
    pub samples: Option<&'a [T]>,
}

impl<T: Scalar> Line<'_, T> {
    fn check_every_sample(
        &self,
        samples: &[T],
        train: &TensorTrain<T>,
        verdict: &mut Verdict<u64>,
    ) -> Result<()> {
        const RUN: usize = 1 << 16;
        let vector = Qtt::from_train(train.clone())?;
        let (mut read, mut total) = (vec![T::zero(); RUN.min(samples.len())], 0.0);
        for (run, start) in samples.chunks(RUN).zip((0..).step_by(RUN)) {
            vector.read(start, &mut read[..run.len()])?;
            let mut found = Verdict::new();
            for ((&sample, &value), index) in run.iter().zip(&read).zip(start..) {
                let error = (sample - value).modulus();
                self.scan.record(&mut found, index, error);
                total += error;
            }
            // One offender a run keeps the list short.
            verdict.offenders.extend(
                found
                    .offenders
                    .into_iter()
                    .max_by(|a, b| a.0.total_cmp(&b.0)),
            );
            verdict.max_error = verdict.max_error.max(found.max_error);
            verdict.noisy |= found.noisy;
        }
        verdict.mean_error = total / samples.len() as f64;
        Ok(())
    }
}

impl<T: Scalar> Domain<u64, T> for Line<'_, T> {
    fn modes(&self) -> Vec<usize> {
        vec![2; self.bits]
    }

    fn origin(&self) -> u64 {
        0
    }

    fn offsets(
        &self,
        level: usize,
        count: usize,
        pivots: &[u64],
        rng: &mut SmallRng,
    ) -> (Vec<u64>, bool) {
        // Twice the samples are a fair price for knowing a short segment completely.
        let count = if 1 << level <= 2 * count as u64 {
            2 * count
        } else {
            count
        };
        let mut offsets = chebyshev_offsets(level, count, || rng.random_range(-0.4..0.4));
        offsets.extend(pivots.iter().map(|pivot| 0.with_low(pivot, level)));
        offsets.sort_unstable();
        offsets.dedup();
        let complete = offsets.len() as u64 == 1 << level;
        (offsets, complete)
    }

    fn noise(&self, level: usize, start: &u64) -> f64 {
        self.scan.noise(level, *start)
    }

    fn tolerance(&self) -> Entrywise {
        self.scan.tolerance()
    }

    fn hidden_features(
        &mut self,
        oracle: &mut Oracle<'_, u64, T>,
        kept: &[Vec<u64>],
    ) -> Result<Vec<u64>> {
        self.scan.hidden_features(oracle, kept)
    }

    fn check(
        &mut self,
        train: &TensorTrain<T>,
        oracle: &mut Oracle<'_, u64, T>,
        rng: &mut SmallRng,
    ) -> Result<Verdict<u64>> {
        let mut verdict = self.scan.check(&train.cores);
        if !verdict.offenders.is_empty() {
            return Ok(verdict);
        }
        if let Some(samples) = self.samples {
            self.check_every_sample(samples, train, &mut verdict)?;
            return Ok(verdict);
        }
        let mut fresh: Vec<u64> = (0..2 * FRESH_POINTS)
            .map(|_| rng.random_range(0..self.len))
            .collect();
        fresh[FRESH_POINTS..]
            .iter_mut()
            .for_each(|index| *index >>= rng.random_range(0..self.bits));
        let (wanted, found) = (
            oracle.values(fresh.iter().copied())?,
            entries(&Plain(&train.cores), &fresh),
        );
        for ((index, wanted), found) in fresh.into_iter().zip(wanted).zip(found) {
            self.scan
                .record(&mut verdict, index, (wanted - found).modulus());
        }
        Ok(verdict)
    }
}
