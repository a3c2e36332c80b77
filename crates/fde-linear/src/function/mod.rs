//! Values on a grid, dense or compressed, and the ways to read them.

mod sums;

use qvolt_tt::Qtt;

use crate::dense::check_memory;
use crate::{Error, Grid, Result};

/// `y` at grid indices 1 to `n`.
#[derive(Clone, Debug)]
pub(crate) enum Values {
    Dense(Vec<f64>),
    /// Padded with zeros.
    Compressed(Qtt<f64>),
}

impl Values {
    pub fn stored(&self) -> u64 {
        match self {
            Self::Dense(values) => values.len() as u64,
            Self::Compressed(values) => values.stored_values() as u64,
        }
    }
}

/// The values `y_j` at the grid indices `0..=n`, and the broken line through them. Compressed
/// values are never expanded, except by [`Self::to_vec`].
#[derive(Clone, Debug)]
pub struct GridFunction {
    pub(crate) grid: Grid,
    pub(crate) y0: f64,
    pub(crate) values: Values,
}

impl GridFunction {
    /// The grid.
    pub fn grid(&self) -> Grid {
        self.grid
    }

    /// `y` at a grid index.
    ///
    /// # Errors
    /// If the index is beyond the last step.
    pub fn at_index(&self, index: u64) -> Result<f64> {
        let steps = self.grid.steps();
        Error::require(
            index <= steps,
            "index",
            index,
            format_args!("from 0 to steps = {steps}"),
        )?;
        Ok(match (index.checked_sub(1), &self.values) {
            (None, _) => self.y0,
            (Some(k), Values::Dense(values)) => values[k as usize],
            (Some(k), Values::Compressed(values)) => values.entry(k)?,
        })
    }

    /// `y` at a time, linear between grid points.
    ///
    /// # Errors
    /// If the time is outside `[0, t_end]`.
    pub fn at_time(&self, time: f64) -> Result<f64> {
        let (index, fraction) = self.grid.locate("time", time)?;
        let before = self.at_index(index)?;
        if fraction == 0.0 {
            return Ok(before);
        }
        Ok((1.0 - fraction) * before + fraction * self.at_index(index + 1)?)
    }

    /// The pairs `(t, y)` at [`Grid::sample_indices`].
    ///
    /// # Errors
    /// If so many do not fit in memory.
    pub fn sample(&self, count: usize) -> Result<Vec<(f64, f64)>> {
        check_memory(24 * u128::from((self.grid.steps() + 1).min(count as u64)))?;
        let pair = |index| Ok((self.grid.time(index), self.at_index(index)?));
        self.grid.sample_indices(count).map(pair).collect()
    }

    /// All the values, in runs of `len` (at least 1), each with its first index. Only one run is
    /// in memory at a time.
    pub fn chunks(&self, len: usize) -> impl Iterator<Item = Result<(u64, Vec<f64>)>> {
        let (len, count) = (len.max(1), self.grid.steps() + 1);
        (0..count)
            .step_by(len)
            .map(move |start| Ok((start, self.run(start, (count - start).min(len as u64))?)))
    }

    /// All `steps + 1` values.
    ///
    /// # Errors
    /// If they do not fit in memory.
    pub fn to_vec(&self) -> Result<Vec<f64>> {
        self.run(0, self.grid.steps() + 1)
    }

    /// The compressed values, if a QTT method found them. Entry `k` is `y` at grid index `k + 1`,
    /// as in [`Forcing::qtt`](crate::Forcing::qtt), and the entries beyond the last step are zero.
    pub fn as_qtt(&self) -> Option<&Qtt<f64>> {
        match &self.values {
            Values::Dense(_) => None,
            Values::Compressed(values) => Some(values),
        }
    }

    fn run(&self, start: u64, len: u64) -> Result<Vec<f64>> {
        check_memory(8 * u128::from(len))?;
        let mut run = vec![self.y0; len as usize];
        let (first, rest) = (start.saturating_sub(1), &mut run[usize::from(start == 0)..]);
        match &self.values {
            Values::Dense(values) => rest.copy_from_slice(&values[first as usize..][..rest.len()]),
            Values::Compressed(values) => values.read(first, rest)?,
        }
        Ok(run)
    }
}
