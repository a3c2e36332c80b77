//! Cross approximation of a tensor with any mode sizes.

use rand::Rng;
use rand::rngs::SmallRng;

use super::oracle::{Oracle, Point};
use super::rounds::{Domain, Verdict};
use crate::compress::{NOISE, largest};
use crate::qtt::{step_down, step_up};
use crate::train::Core;
use crate::{Entrywise, Result, Scalar, TensorTrain};

/// How many fresh points each check takes.
const FRESH_POINTS: usize = 512;
/// How many times more to take while every value seen is zero.
const BLIND_ATTEMPTS: usize = 32;
/// From how many of the fresh points the search climbs: the worst, and as many at random.
const CLIMBS: usize = 4;

pub(super) struct Lattice {
    pub modes: Vec<usize>,
    pub tol: Entrywise,
    /// The largest modulus seen so far.
    pub size: f64,
    pub hints: Vec<Vec<usize>>,
}

impl Lattice {
    fn random_point(&self, rng: &mut SmallRng) -> Vec<usize> {
        self.modes
            .iter()
            .map(|&mode| rng.random_range(0..mode))
            .collect()
    }

    /// The function's values, which also update its size.
    pub fn values<T: Scalar>(
        &mut self,
        oracle: &mut Oracle<'_, Vec<usize>, T>,
        points: &[Vec<usize>],
    ) -> Result<Vec<T>> {
        let values = oracle.values(points.iter().cloned())?;
        self.size = values.iter().map(|x| x.modulus()).fold(self.size, f64::max);
        Ok(values)
    }

    /// Moves along each mode in turn to the largest error on that fibre.
    fn climb<T: Scalar>(
        &mut self,
        cores: &[Core<T>],
        oracle: &mut Oracle<'_, Vec<usize>, T>,
        mut point: Vec<usize>,
    ) -> Result<(Vec<usize>, f64)> {
        let mut rights = vec![vec![T::one()]];
        for (core, &i) in cores.iter().zip(&point).skip(1).rev() {
            rights.push(step_down(core, i, &rights[rights.len() - 1]));
        }
        let (mut left, mut error) = (vec![T::one()], 0.0);
        for ((level, core), right) in cores.iter().enumerate().zip(rights.iter().rev()) {
            oracle.afford(core.mode)?;
            let fibre: Vec<_> = (0..core.mode).map(|i| point.with_digit(level, i)).collect();
            let miss = |(i, wanted): (usize, T)| {
                let found: T = step_up(&left, core, i)
                    .into_iter()
                    .zip(right)
                    .map(|(x, &y)| x * y)
                    .sum();
                (wanted - found).modulus()
            };
            let errors: Vec<f64> = self
                .values(oracle, &fibre)?
                .into_iter()
                .enumerate()
                .map(miss)
                .collect();
            let (worst, largest) = largest(&errors);
            if largest > errors[point[level]] {
                point[level] = worst;
            }
            error = largest;
            left = step_up(&left, core, point[level]);
        }
        Ok((point, error))
    }
}

impl<T: Scalar> Domain<Vec<usize>, T> for Lattice {
    fn modes(&self) -> Vec<usize> {
        self.modes.clone()
    }

    fn origin(&self) -> Vec<usize> {
        vec![0; self.modes.len()]
    }

    fn offsets(
        &self,
        level: usize,
        count: usize,
        pivots: &[Vec<usize>],
        rng: &mut SmallRng,
    ) -> (Vec<Vec<usize>>, bool) {
        let low = &self.modes[..level];
        let all = low
            .iter()
            .fold(1usize, |product, &mode| product.saturating_mul(mode));
        if all <= 2 * (count + 2 * pivots.len()) {
            let digits = |mut rest: usize| {
                let digit = |&mode: &usize| {
                    let digit = rest % mode;
                    rest /= mode;
                    digit
                };
                low.iter().map(digit).collect()
            };
            return ((0..all).map(digits).collect(), true);
        }
        let mut offsets = std::collections::BTreeSet::new();
        for pivot in pivots {
            // Where the tensor is large only near the pivots, their neighbours tell the most.
            offsets.insert(pivot[..level].to_vec());
            offsets.insert(
                pivot.with_digit(level - 1, rng.random_range(0..low[level - 1]))[..level].to_vec(),
            );
        }
        let wanted = offsets.len() + count;
        while offsets.len() < wanted {
            offsets.insert(low.iter().map(|&mode| rng.random_range(0..mode)).collect());
        }
        (offsets.into_iter().collect(), false)
    }

    fn noise(&self, _: usize, _: &Vec<usize>) -> f64 {
        0.0
    }

    fn tolerance(&self) -> Entrywise {
        if self.size == 0.0 {
            return self.tol;
        }
        Entrywise {
            relative: 0.0,
            absolute: self.tol.allowed(0, self.size),
            ..self.tol
        }
    }

    fn check(
        &mut self,
        train: &TensorTrain<T>,
        oracle: &mut Oracle<'_, Vec<usize>, T>,
        rng: &mut SmallRng,
    ) -> Result<Verdict<Vec<usize>>> {
        let mut found: Vec<(Vec<usize>, f64)> = Vec::new();
        for _ in 0..BLIND_ATTEMPTS {
            let fresh: Vec<_> = (0..FRESH_POINTS).map(|_| self.random_point(rng)).collect();
            for (wanted, point) in self.values(oracle, &fresh)?.into_iter().zip(fresh) {
                let error = (wanted - train.entry(&point)?).modulus();
                found.push((point, error));
            }
            if self.size > 0.0 {
                break;
            }
        }
        let mean_error = found.iter().map(|(_, error)| error).sum::<f64>() / found.len() as f64;

        let mut starts = self.hints.clone();
        starts.extend(found[..CLIMBS].iter().map(|(point, _)| point.clone()));
        found.sort_by(|a, b| b.1.total_cmp(&a.1));
        starts.extend(found[..CLIMBS].iter().map(|(point, _)| point.clone()));
        for start in starts {
            let (halfway, _) = self.climb(&train.cores, oracle, start)?;
            found.push(self.climb(&train.cores, oracle, halfway)?);
        }

        let mut verdict = Verdict {
            mean_error,
            ..Verdict::new()
        };
        for (point, error) in found {
            verdict.record(
                point,
                error,
                self.tol.allowed(0, self.size),
                NOISE * self.size,
            );
        }
        Ok(verdict)
    }
}
