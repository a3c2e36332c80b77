//! A solution, and the ways to read it.

use qvolt_tt::Qtt;

use crate::dense::check_memory;
use crate::{Error, Grid, Method, Result};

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

/// How a solution was found, and how good it is.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The method that delivered; never [`Method::Auto`].
    pub method: Method,
    /// The time that the solve took, its check included.
    pub seconds: f64,
    /// The tolerance that was met, if there was one.
    pub tol: Option<f64>,
    /// The estimated largest distance from the exact discrete solution, relative to `max_abs`. It
    /// does not include the error of the discretisation.
    pub error_estimate: f64,
    /// The largest residual of the discrete equation at two indices of each dyadic block, relative
    /// to `max_abs` times the row sum. It comes from exact sums that take no part in the solve.
    pub residual: f64,
    /// `max|y|`. For a compressed solution this is the largest value that a search found.
    pub max_abs: f64,
    /// The largest rank of the kernel, the forcing and the solution, for the QTT methods.
    pub max_rank: Option<usize>,
    /// How many numbers the solution holds.
    pub stored_values: u64,
    /// At how many grid points the forcing was read.
    pub forcing_evaluations: u64,
    /// What a user should know before trusting the result.
    pub warnings: Vec<String>,
}

/// The values `y_j` at the grid indices `0..=n`. Those of a QTT method stay compressed.
#[derive(Clone, Debug)]
pub struct Solution {
    pub(crate) grid: Grid,
    pub(crate) alpha: f64,
    pub(crate) mass: f64,
    pub(crate) y0: f64,
    pub(crate) values: Values,
    pub(crate) report: Report,
}

impl Solution {
    /// The grid.
    pub fn grid(&self) -> Grid {
        self.grid
    }

    /// The order of the equation.
    pub fn alpha(&self) -> f64 {
        self.alpha
    }

    /// The mass of the equation.
    pub fn mass(&self) -> f64 {
        self.mass
    }

    /// How it was found, and how good it is.
    pub fn report(&self) -> &Report {
        &self.report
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
        self.grid
            .sample_indices(count)
            .into_iter()
            .map(pair)
            .collect()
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
