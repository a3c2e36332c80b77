//! The forcing term, in the forms that a caller may have it.

use std::fmt;
use std::sync::Arc;

use qvolt_tt::Qtt;

use crate::{Error, Grid, Result};

/// The term `f(t)`. Cloning it is cheap.
#[derive(Clone)]
pub struct Forcing(pub(crate) Form);

/// A function that writes its values at many times.
pub(crate) type Batch = Arc<dyn Fn(&[f64], &mut [f64]) + Send + Sync>;

#[derive(Clone)]
pub(crate) enum Form {
    Constant(f64),
    Function { f: Batch, breakpoints: Arc<[f64]> },
    Samples(Arc<Vec<f64>>),
    Qtt { first: f64, rest: Arc<Qtt<f64>> },
}

impl Forcing {
    /// The same value at all times.
    pub fn constant(value: f64) -> Self {
        Self(Form::Constant(value))
    }

    /// A function of time. It is only called at grid points.
    ///
    /// The QTT methods call it about 50,000 times, however many steps there are. They find every
    /// jump and kink, and any pulse at least `t_end/19000` wide; see [`Self::piecewise`].
    pub fn function(f: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        Self::piecewise(f, &[])
    }

    /// A function with times at which it jumps, kinks or peaks. A pulse at one of them, or between
    /// two, is found however narrow it is.
    pub fn piecewise(f: impl Fn(f64) -> f64 + Send + Sync + 'static, breakpoints: &[f64]) -> Self {
        let each = move |times: &[f64], values: &mut [f64]| {
            (values.iter_mut().zip(times)).for_each(|(value, &time)| *value = f(time));
        };
        Self::vectorized(each, breakpoints)
    }

    /// As [`Self::piecewise`], for a function whose every call is costly: `f(times, values)` writes
    /// its values at up to thousands of times.
    pub fn vectorized(
        f: impl Fn(&[f64], &mut [f64]) + Send + Sync + 'static,
        breakpoints: &[f64],
    ) -> Self {
        Self(Form::Function {
            f: Arc::new(f),
            breakpoints: breakpoints.into(),
        })
    }

    /// The values at all `steps + 1` grid points, from `t = 0` to `t_end`.
    pub fn samples(values: Vec<f64>) -> Self {
        Self(Form::Samples(Arc::new(values)))
    }

    /// `first` at `t = 0`, and entry `k` of `rest` at grid index `k + 1`. Entries beyond `t_end`
    /// are ignored.
    pub fn qtt(first: f64, rest: Qtt<f64>) -> Self {
        Self(Form::Qtt {
            first,
            rest: Arc::new(rest),
        })
    }

    pub(crate) fn check(&self, grid: &Grid) -> Result<()> {
        let steps = grid.steps();
        match &self.0 {
            Form::Constant(_) => Ok(()),
            Form::Function { breakpoints, .. } => breakpoints
                .iter()
                .try_for_each(|&time| grid.locate("a breakpoint", time).map(drop)),
            Form::Samples(values) => Error::require(
                values.len() as u64 == steps + 1,
                "the number of forcing samples",
                values.len(),
                format_args!("steps + 1 = {}, one for each grid point", steps + 1),
            ),
            Form::Qtt { rest, .. } => Error::require(
                rest.size() >= steps,
                "the length of the forcing vector",
                rest.size(),
                format_args!("at least steps = {steps}"),
            ),
        }
    }

    /// The value at one grid index.
    pub(crate) fn at(&self, grid: &Grid, index: u64) -> Result<f64> {
        let mut value = [0.0];
        self.fill(grid, index, &mut value)?;
        Ok(value[0])
    }

    /// The values from grid index `start` on.
    pub(crate) fn fill(&self, grid: &Grid, start: u64, values: &mut [f64]) -> Result<()> {
        match &self.0 {
            Form::Constant(value) => values.fill(*value),
            Form::Function { f, .. } => {
                let indices = start..start + values.len() as u64;
                f(&Vec::from_iter(indices.map(|j| grid.time(j))), values);
            }
            Form::Samples(samples) => {
                values.copy_from_slice(&samples[start as usize..][..values.len()])
            }
            Form::Qtt { first, rest } if start == 0 => {
                values[0] = *first;
                rest.read(0, &mut values[1..])?;
            }
            Form::Qtt { rest, .. } => rest.read(start - 1, values)?,
        }
        match values
            .iter()
            .zip(start..)
            .find(|(value, _)| !value.is_finite())
        {
            Some((&value, index)) => Err(Error::ForcingNotFinite {
                index,
                time: grid.time(index),
                value,
            }),
            None => Ok(()),
        }
    }
}

impl fmt::Debug for Forcing {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Form::Constant(value) => write!(out, "Forcing::constant({value:?})"),
            Form::Function { breakpoints, .. } => {
                write!(out, "Forcing::piecewise(.., {breakpoints:?})")
            }
            Form::Samples(values) => write!(out, "Forcing::samples({} values)", values.len()),
            Form::Qtt { first, rest } => {
                write!(out, "Forcing::qtt({first:?}, 2^{} values)", rest.bits())
            }
        }
    }
}
