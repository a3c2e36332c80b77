//! Exact rearrangements: shifts, reversal, joining and cutting.

use std::ops::{Bound, RangeBounds};

use super::exact::selector;
use super::{Qtt, check_finite, digit, step_down, step_up};
use crate::operator::toeplitz_cores;
use crate::train::Core;
use crate::{Error, Result, Scalar};

impl<T: Scalar> Qtt<T> {
    /// The vector `[first, a(0), …, a(n−2)]`. The ranks grow by 1 (Roberts, Savostyanov and
    /// Tyrtyshnikov, 2014, Theorem 4.1).
    pub fn push(&self, first: T) -> Result<Self> {
        check_finite("the new entry", first)?;
        // The added basis function is the first entry of a segment.
        let mut last_entries = vec![T::one()];
        let cores = self.cores().iter().map(|core| {
            let mut pushed = bordered(core);
            pushed[(core.left, 0, core.right)] = T::one();
            for (b, x) in step_up(&last_entries, core, 0).into_iter().enumerate() {
                pushed[(core.left, 1, b)] = x;
            }
            last_entries = step_up(&last_entries, core, 1);
            pushed
        });
        Ok(Self::closed(
            &[T::zero(), T::one()],
            cores.collect(),
            &[T::one(), first],
        ))
    }

    /// The vector `[a(1), …, a(n−1), last]`. The ranks grow by 1, as in [`Self::push`].
    pub fn pull(&self, last: T) -> Result<Self> {
        Ok(self.reverse().push(last)?.reverse())
    }

    /// The vector `a(k − offset)`, with zeros where that is out of range. The ranks double.
    #[must_use]
    pub fn shift(&self, offset: i64) -> Self {
        if offset < 0 {
            return self.reverse().delay(offset.unsigned_abs()).reverse();
        }
        self.delay(offset.unsigned_abs())
    }

    /// Column `offset` of the Toeplitz matrix.
    fn delay(&self, offset: u64) -> Self {
        let column = |(level, core): (usize, &Core<T>)| {
            let j = digit(offset, level);
            Core::from_fn(core.left, 2, core.right, |a, i, b| core[(a, i + 2 * j, b)])
        };
        let cores = toeplitz_cores(self)
            .iter()
            .enumerate()
            .map(column)
            .collect();
        Self::closed(
            &[T::from(f64::from(offset < self.size()))],
            cores,
            &[T::one()],
        )
    }

    /// The entries in the opposite order.
    #[must_use]
    pub fn reverse(&self) -> Self {
        let flipped =
            |core: &Core<T>| Core::from_fn(core.left, 2, core.right, |a, i, b| core[(a, 1 - i, b)]);
        Self::new(self.cores().iter().map(flipped).collect())
    }

    /// This vector followed by another of the same length. The ranks add up.
    pub fn concat(&self, other: &Self) -> Result<Self> {
        self.check_same_size(other)?;
        self.as_half(0)?.add(&other.as_half(1)?)
    }

    /// The vector of twice the length that holds this one in one half and zeros in the other.
    pub(crate) fn as_half(&self, half: usize) -> Result<Self> {
        Self::check_bits(self.bits() + 1)?;
        Ok(Self::new(
            self.cores()
                .iter()
                .cloned()
                .chain([selector(half)])
                .collect(),
        ))
    }

    /// The `2^bits` entries from `number·2^bits` on.
    pub fn segment(&self, bits: u32, number: u64) -> Result<Self> {
        let levels = Self::check_bits(bits)?;
        if bits > self.bits() || number >> (self.bits() - bits) != 0 {
            return Err(Error::InvalidParameter(format!(
                "a vector of 2^{} entries has no segment number {number} of 2^{bits} entries",
                self.bits()
            )));
        }
        let state = self.state(levels, number);
        Ok(Self::closed(
            &[T::one()],
            self.cores()[..levels].to_vec(),
            &state,
        ))
    }

    /// The coefficients of segment `number` in the basis of `level`.
    pub(crate) fn state(&self, level: usize, number: u64) -> Vec<T> {
        let above = self.cores()[level..].iter().enumerate().rev();
        above.fold(vec![T::one()], |state, (s, core)| {
            step_down(core, digit(number, s), &state)
        })
    }

    /// Cuts the vector to `2^bits` entries, or pads it with zeros.
    pub fn resize(&self, bits: u32) -> Result<Self> {
        if bits <= self.bits() {
            return self.segment(bits, 0);
        }
        let mut cores = self.cores().to_vec();
        cores.resize(Self::check_bits(bits)?, selector(0));
        Ok(Self::new(cores))
    }

    /// Sets the entries outside `range` to zero. The ranks grow by 1 for each end that cuts.
    #[must_use]
    pub fn restrict(&self, range: impl RangeBounds<u64>) -> Self {
        let kept = match range.end_bound() {
            Bound::Included(&last) => self.keep_first(last.saturating_add(1)),
            Bound::Excluded(&end) => self.keep_first(end),
            Bound::Unbounded => self.clone(),
        };
        let start = match range.start_bound() {
            Bound::Included(0) | Bound::Unbounded => return kept,
            Bound::Included(&start) => start,
            Bound::Excluded(&before) => before.saturating_add(1),
        };
        kept.reverse()
            .keep_first(self.size().saturating_sub(start))
            .reverse()
    }

    fn keep_first(&self, count: u64) -> Self {
        if count >= self.size() {
            return self.clone();
        }
        // The added basis function is the one segment that the cut goes through.
        let mut state = vec![T::one()];
        let mut cores = Vec::new();
        for (level, core) in self.cores().iter().enumerate().rev() {
            let (mut cut, side) = (bordered(core), digit(count, level));
            cut[(core.left, side, core.right)] = T::one();
            if side == 1 {
                for (a, x) in step_down(core, 0, &state).into_iter().enumerate() {
                    cut[(a, 0, core.right)] = x;
                }
            }
            state = step_down(core, side, &state);
            cores.push(cut);
        }
        cores.reverse();
        Self::closed(&[T::one(), T::zero()], cores, &[T::zero(), T::one()])
    }
}

/// A core with one more row and one more column, of zeros.
pub(super) fn bordered<T: Scalar>(core: &Core<T>) -> Core<T> {
    Core::from_fn(core.left + 1, 2, core.right + 1, |a, i, b| {
        if a < core.left && b < core.right {
            core[(a, i, b)]
        } else {
            T::zero()
        }
    })
}
