//! The caller's function, behind a cache and a budget.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::{Error, Result, Scalar};

/// The index of one entry: the binary digits of a `u64`, or one number for each mode.
pub(super) trait Point: Clone + Eq + Hash + Ord {
    /// The digits of `low` below `level`, with those of `self` from there on.
    fn with_low(&self, low: &Self, level: usize) -> Self;
    fn with_digit(&self, level: usize, digit: usize) -> Self;
    /// The index as an error reports it.
    fn coordinates(&self) -> Vec<u64>;
}

impl Point for u64 {
    #[inline]
    fn with_low(&self, low: &Self, level: usize) -> Self {
        self >> level << level | low & ((1 << level) - 1)
    }
    fn with_digit(&self, level: usize, digit: usize) -> Self {
        self & !(1 << level) | (digit as u64) << level
    }
    fn coordinates(&self) -> Vec<u64> {
        vec![*self]
    }
}

impl Point for Vec<usize> {
    fn with_low(&self, low: &Self, level: usize) -> Self {
        [&low[..level], &self[level..]].concat()
    }
    fn with_digit(&self, level: usize, digit: usize) -> Self {
        let mut point = self.clone();
        point[level] = digit;
        point
    }
    fn coordinates(&self) -> Vec<u64> {
        self.iter().map(|&i| i as u64).collect()
    }
}

/// Fills in the values at a batch of points.
pub(super) type Batch<'a, P, T> = &'a mut dyn FnMut(&[P], &mut [T]);

pub(super) struct Oracle<'a, P, T> {
    function: Batch<'a, P, T>,
    /// Points from this one on are zero, and the function is not asked for them.
    end: Option<P>,
    /// The place of each known point in `values`.
    places: FxHashMap<P, usize>,
    values: Vec<T>,
    budget: u64,
}

impl<'a, P: Point, T: Scalar> Oracle<'a, P, T> {
    pub fn new(function: Batch<'a, P, T>, end: Option<P>, budget: u64) -> Self {
        Self {
            function,
            end,
            places: FxHashMap::default(),
            values: vec![T::zero()],
            budget,
        }
    }

    pub fn evaluations(&self) -> u64 {
        self.places.len() as u64
    }

    /// The values at `points`. The function sees each point once at most.
    pub fn values(&mut self, points: impl ExactSizeIterator<Item = P>) -> Result<Vec<T>> {
        let known = self.values.len();
        let mut unknown = Vec::new();
        let mut places = Vec::with_capacity(points.len());
        self.places.reserve(points.len());
        for point in points {
            if self.end.as_ref().is_some_and(|end| point >= *end) {
                places.push(0);
                continue;
            }
            places.push(*self.places.entry(point).or_insert_with_key(|point| {
                unknown.push(point.clone());
                known + unknown.len() - 1
            }));
        }
        if self.evaluations() > self.budget {
            return Err(Error::Budget {
                budget: self.budget,
            });
        }
        if !unknown.is_empty() {
            self.values.resize(known + unknown.len(), T::zero());
            (self.function)(&unknown, &mut self.values[known..]);
        }
        let fresh = unknown.iter().zip(&self.values[known..]);
        if let Some(point) = fresh
            .filter(|(_, x)| !x.modulus().is_finite())
            .map(|(point, _)| point)
            .min()
        {
            return Err(Error::NotFinite {
                index: point.coordinates(),
            });
        }
        Ok(places.into_iter().map(|place| self.values[place]).collect())
    }

    /// Refuses a batch that alone would break the budget, before it is laid out.
    pub fn afford(&self, count: usize) -> Result<()> {
        if count as u64 / 2 > self.budget {
            Err(Error::Budget {
                budget: self.budget,
            })
        } else {
            Ok(())
        }
    }
}
