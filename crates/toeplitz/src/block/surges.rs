//! Finds the rows of a block solve that need a check.
//!
//! A transform spreads the rounding of a column's later entries over the rows of a block. That swamps
//! a row only if the unknowns which cause it are too recent to have met those entries themselves.

use crate::Scalar;
use crate::online::TRIANGLE;
use crate::scalar::height;

/// The growth within one block that counts as a fresh start.
const SURGE: f64 = 1e3;

/// For each component, its largest entry before the latest multiple of each power of two.
pub(super) struct Surges(Vec<[f64; usize::BITS as usize]>);

impl Surges {
    pub fn new(components: usize) -> Self {
        Self(vec![[0.0; usize::BITS as usize]; components])
    }

    /// Takes each multiple `j` of [`TRIANGLE`] in turn, and tells whether a component surged in the
    /// largest block that ends there.
    pub fn note<T: Scalar>(&mut self, j: usize, x: &[Vec<T>]) -> bool {
        let Some(start) = j.checked_sub(TRIANGLE) else {
            return false;
        };
        let (level, mut has_surged) = (j.trailing_zeros() as usize, false);
        for (largest, x) in self.0.iter_mut().zip(x) {
            let sizes = x[start..j].iter().copied().map(height);
            let now = sizes.fold(largest[0], f64::max);
            has_surged |= now > SURGE * largest[level];
            largest[..=level].fill(now);
        }
        has_surged
    }
}
