//! The forcing as a QTT vector.

use qvolt_tt::{Approximation, Cross, Entrywise, Qtt};

use crate::error::THE_FORCING;
use crate::forcing::Form;

use crate::{Error, Forcing, Grid, Result};

/// The damped forcing from grid index 1 on. What it holds beyond the last step does not matter.
pub(crate) struct Sampled {
    pub values: Qtt<f64>,
    pub max_error: f64,
    pub mean_error: f64,
    pub evaluations: u64,
    /// Whether it is a function, and zero at every point that was sampled.
    pub saw_only_zeros: bool,
    /// Where it is rough.
    features: Vec<u64>,
}

impl Sampled {
    /// Some of the rough places, at which to check a solution.
    pub fn probes(&self, steps: u64) -> impl Iterator<Item = u64> {
        const MOST: usize = 16;
        let stride = self.features.len().div_ceil(MOST).max(1);
        self.features
            .iter()
            .copied()
            .step_by(stride)
            .filter(move |&k| k < steps)
    }
}

/// The forcing with entry `k` multiplied by `exp(−rate·k)`.
pub(crate) fn sample(
    forcing: &Forcing,
    grid: &Grid,
    rate: f64,
    tol: Entrywise,
    seed: u64,
) -> Result<Sampled> {
    let (bits, cross) = (grid.bits(), Cross::new(tol).seed(seed));
    let damping = |k: f64| if rate == 0.0 { 1.0 } else { (-rate * k).exp() };
    let exact = |values: Qtt<f64>| {
        let values = values.times_exponential(-rate)?;
        Ok(Sampled {
            values,
            max_error: 0.0,
            mean_error: 0.0,
            evaluations: 0,
            saw_only_zeros: false,
            features: Vec::new(),
        })
    };
    let found = match &forcing.0 {
        Form::Constant(value) => return exact(Qtt::constant(bits, *value)?),
        Form::Qtt { rest, .. } => return exact(rest.resize(bits)?.restrict(..grid.steps())),
        Form::Samples(samples) if rate == 0.0 => cross.samples(&samples[1..]),
        Form::Samples(samples) => {
            let damped = samples[1..]
                .iter()
                .enumerate()
                .map(|(k, f)| f * damping(k as f64));
            cross.samples(&damped.collect::<Vec<_>>())
        }
        Form::Function { f, breakpoints } => {
            let entry =
                |&time: &f64| Ok(grid.locate("a breakpoint", time)?.0.min(grid.steps() - 1));
            let breakpoints = breakpoints
                .iter()
                .map(entry)
                .collect::<Result<Vec<u64>>>()?;
            cross
                .breakpoints(breakpoints)
                .vector(grid.steps(), |entries, values| {
                    let times = entries.iter().map(|&k| grid.time(k + 1));
                    f(&Vec::from_iter(times), values);
                    for (value, &k) in values.iter_mut().zip(entries) {
                        *value *= damping(k as f64);
                    }
                })
        }
    };
    match found {
        Ok(Approximation {
            train,
            max_error,
            mean_error,
            evaluations,
            pivots,
            ..
        }) => Ok(Sampled {
            saw_only_zeros: matches!(forcing.0, Form::Function { .. })
                && evaluations < grid.steps()
                && matches!(train.norm(), Ok(0.0)),
            values: train,
            max_error,
            mean_error,
            evaluations,
            features: pivots,
        }),
        Err(qvolt_tt::Error::NotFinite { index, .. }) => {
            Err(first_fault(forcing, grid, index[0] + 1))
        }
        Err(qvolt_tt::Error::RankLimit { limit, .. }) => Err(Error::RankLimit {
            what: THE_FORCING,
            limit,
        }),
        Err(other) => Err(Error::Breakdown(format!(
            "the forcing could not be compressed: {other}"
        ))),
    }
}

/// The error for the start of the stretch around `bad` on which the forcing is not finite.
fn first_fault(forcing: &Forcing, grid: &Grid, mut bad: u64) -> Error {
    let mut good = 0;
    while bad - good > 1 {
        let middle = good.midpoint(bad);
        if forcing.at(grid, middle).is_ok() {
            good = middle
        } else {
            bad = middle
        }
    }
    let erratic = || {
        Error::Breakdown(format!(
            "the forcing gave two different values at index {bad}"
        ))
    };
    forcing.at(grid, bad).err().unwrap_or_else(erratic)
}
