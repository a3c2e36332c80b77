//! Reading entries without expanding the whole vector.

use super::Qtt;
use crate::compress::{Plain, entries, largest, norm};
use crate::linalg::scaling::all_finite;
use crate::matrix::{Matrix, View};
use crate::train::ensure_fits;
use crate::{Error, Result, Scalar};

/// Long runs are read as products with the expanded basis of this level.
const EXPANDED_BITS: usize = 8;
/// Reading this many entries at a time keeps the work in cache.
const RUN: usize = 1 << 16;
/// How many segments the search for the peak follows.
const BEAM: usize = 16;

impl<T: Scalar> Qtt<T> {
    /// One entry. Costs `O(d·r²)`.
    ///
    /// # Errors
    /// Like every way of reading, if an index is out of range or an entry overflows.
    pub fn entry(&self, index: u64) -> Result<T> {
        self.check_index(index)?;
        let value = self.state(0, index);
        check_entries(&value)?;
        Ok(value[0])
    }

    /// The entries at many indices, which is faster than one by one.
    pub fn entries(&self, indices: &[u64]) -> Result<Vec<T>> {
        indices
            .iter()
            .try_for_each(|&index| self.check_index(index))?;
        let values = entries(&Plain(self.cores()), indices);
        check_entries(&values)?;
        Ok(values)
    }

    /// Fills `values` with the entries from `start` on, at about `2r` operations an entry.
    pub fn read(&self, start: u64, values: &mut [T]) -> Result<()> {
        if values.is_empty() {
            return Ok(());
        }
        self.check_index(start.saturating_add(values.len() as u64 - 1))?;
        let low = EXPANDED_BITS.min(values.len().ilog2() as usize / 2);
        let mut basis = Matrix::new(1, 1, vec![T::one()]);
        for core in &self.cores()[..low] {
            basis = Matrix::new(
                2 * basis.rows,
                core.right,
                basis.view().times(core.wide()).data,
            );
        }
        for (run, first) in values.chunks_mut(RUN).zip((start..).step_by(RUN)) {
            let last = first + run.len() as u64 - 1;
            let mut states = Matrix::new(1, 1, vec![T::one()]);
            for (level, core) in self.cores().iter().enumerate().skip(low).rev() {
                let halves = core.tall().times(states.view()).data;
                let skipped = (first >> level & 1) as usize;
                let count = ((last >> level) - (first >> level)) as usize + 1;
                let wanted = &halves[skipped * core.left..][..count * core.left];
                states = Matrix::new(core.left, count, wanted.to_vec());
            }
            let expanded = basis.view().times(states.view()).data;
            run.copy_from_slice(&expanded[(first % (1 << low)) as usize..][..run.len()]);
        }
        check_entries(values)
    }

    /// All the entries.
    ///
    /// # Errors
    /// If they do not fit in memory.
    pub fn to_vec(&self) -> Result<Vec<T>> {
        ensure_fits::<T>(
            usize::try_from(self.size()).ok(),
            "the vector",
            "read it in runs",
        )?;
        let mut values = vec![T::zero(); self.size() as usize];
        self.read(0, &mut values)?;
        Ok(values)
    }

    /// The index and value of an entry that is largest in modulus, or nearly so.
    ///
    /// A beam search follows the segments with the largest means or end values, at a cost of
    /// `O(d·r²)`. It can miss a narrow peak that stands away from the bulk of the vector, so the
    /// result is a lower bound.
    pub fn peak(&self) -> Result<(u64, T)> {
        // The rows are the first entry, the last entry and the mean of each basis function.
        let mut features = vec![Matrix::new(3, 1, vec![T::one(); 3])];
        for (level, core) in self.cores().iter().enumerate() {
            let [lower, upper] = [0, 1].map(|half| features[level].view().times(core.slice(half)));
            features.push(Matrix::from_fn(3, core.right, |i, b| match i {
                0 => lower[(i, b)],
                1 => upper[(i, b)],
                _ => (lower[(i, b)] + upper[(i, b)]) * 0.5,
            }));
        }
        let (mut numbers, mut states) = (vec![0], vec![T::one()]);
        for (level, core) in self.cores().iter().enumerate().rev() {
            let halves = core
                .tall()
                .times(View::new(&states, core.right, numbers.len()))
                .data;
            let halves = Matrix::new(core.left, 2 * numbers.len(), halves);
            let seen = features[level].view().times(halves.view());
            let scores: Vec<f64> = (0..seen.cols).map(|j| norm(seen.col(j))).collect();
            let mut best: Vec<usize> = (0..seen.cols).collect();
            best.sort_by(|&i, &j| scores[j].total_cmp(&scores[i]));
            best.truncate(BEAM);
            states = best.iter().flat_map(|&j| halves.col(j)).copied().collect();
            numbers = best
                .iter()
                .map(|&j| 2 * numbers[j / 2] + j as u64 % 2)
                .collect();
        }
        check_entries(&states)?;
        let (place, _) = largest(&states.iter().map(|x| x.modulus()).collect::<Vec<_>>());
        Ok((numbers[place], states[place]))
    }
}

pub(super) fn check_entries<T: Scalar>(values: &[T]) -> Result<()> {
    if all_finite(values) {
        Ok(())
    } else {
        Err(Error::Overflow)
    }
}
