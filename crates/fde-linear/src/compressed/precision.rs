//! The size and the rounding of the vectors of one attempt.

use qvolt_tt::{Entrywise, Qtt, Span};

use super::forcing::{self, Sampled};
use crate::attempt::{Attempt, Effort};
use crate::{Error, Forcing, Grid, Result};

/// The roundings are this much finer than the tolerance: there are many, and their errors add up.
const MARGIN: f64 = 1000.0;
/// A second attempt rounds this much finer still.
const RETRY: f64 = 30.0;
/// Known vectors are this much more accurate than the roundings, which would otherwise spend ranks
/// on their errors.
const HEADROOM: f64 = 32.0;

#[derive(Clone, Copy)]
pub(crate) struct Precision {
    pub bits: u32,
    /// The tolerance of the solve.
    pub tol: f64,
    pub rounding: f64,
    pub max_rank: usize,
}

impl Precision {
    /// For a system that magnifies the errors of the roundings by `sensitivity`.
    pub fn new<S>(attempt: &Attempt<'_, S>, grid: &Grid, sensitivity: f64) -> Self {
        let margin = if attempt.effort == Effort::Extra {
            MARGIN * RETRY
        } else {
            MARGIN
        };
        let tol = attempt.options.working_tol();
        Self {
            bits: grid.bits(),
            tol,
            rounding: tol.min(1e-3) / margin / sensitivity,
            max_rank: attempt.options.max_rank,
        }
    }

    /// The tolerance of one rounding.
    pub fn graded(&self) -> Entrywise {
        Entrywise::graded(self.rounding).max_rank(self.max_rank)
    }

    /// A weight function, damped at `rate`.
    pub fn weights(&self, rate: f64, f: impl Fn(f64) -> f64) -> Result<Qtt<f64>> {
        let tol = Entrywise::graded(self.rounding / HEADROOM).max_rank(self.max_rank);
        Ok(Qtt::interpolate(self.bits, f, tol)?.times_exponential(-rate)?)
    }

    /// Compresses a forcing, damped at `rate`, well below the tolerance or, if its noise forbids
    /// that, just below.
    pub fn sample(&self, forcing: &Forcing, grid: &Grid, rate: f64, seed: u64) -> Result<Sampled> {
        let sample = |tol| {
            forcing::sample(
                forcing,
                grid,
                rate,
                Entrywise::relative(tol).max_rank(self.max_rank),
                seed,
            )
        };
        match sample(self.rounding / 4.0) {
            Err(Error::RankLimit { .. } | Error::Breakdown(_)) => sample(self.tol / 2.0),
            sampled => sampled,
        }
    }

    /// What the errors of a forcing do to its convolution with `kernel`, judged by a second
    /// approximation from other samples. It is only resolved down to a part of `allowed`.
    pub fn effect(
        &self,
        kernel: &Qtt<f64>,
        forcing: &Sampled,
        twin: &Sampled,
        steps: u64,
        allowed: f64,
    ) -> Result<f64> {
        let tol = Entrywise::relative(0.1)
            .or_absolute(allowed.min(f64::MAX) / 10.0)
            .max_rank(self.max_rank);
        let difference = forcing.values.sub(&twin.values)?;
        let (_, peak) = kernel
            .convolve(&difference, Span::Causal, tol)?
            .restrict(..steps)
            .peak()?;
        Ok(2.0 * peak.abs())
    }
}
