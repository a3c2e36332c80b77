//! What a compressed solution's residual and the errors of its forcing amount to.

use qvolt_tt::Qtt;

use super::Precision;
use super::forcing::Sampled;
use crate::Result;
use crate::check::{Quality, Row, assess};
use crate::system::System;

/// The damped vectors of a solve.
pub(super) struct Solved<'a> {
    /// Only a growing solution needs it.
    pub kernel: Option<&'a Qtt<f64>>,
    /// `μ·u + p`.
    pub slopes: &'a Qtt<f64>,
    /// `u` at the probes.
    pub unknowns: Vec<f64>,
}

pub(super) fn residual(
    system: &System,
    precision: &Precision,
    solved: Solved<'_>,
    probes: &[u64],
    max_abs: f64,
) -> Result<Quality> {
    let lags = precision.weights(system.rate, |p| system.weights.lag_at(p))?;
    let histories = lags.convolve_at(solved.slopes, probes)?;
    let rows = probes.iter().zip(solved.unknowns).zip(histories);
    let rows = rows.map(|((&index, unknown), history)| Row {
        index,
        unknown,
        history,
    });
    let mass = match solved.kernel {
        Some(kernel) if system.grows => kernel_mass(system, kernel, system.grid.steps())?,
        _ => 0.0,
    };
    Ok(assess(system, rows, mass, max_abs))
}

/// About the sum of the moduli of the first `count` entries of the kernel.
fn kernel_mass(system: &System, kernel: &Qtt<f64>, count: u64) -> Result<f64> {
    let leading = kernel.restrict(..count);
    if system.grows && system.diagonal < 0.0 {
        // It alternates in sign without decaying.
        return Ok(leading.norm()? * (count as f64).sqrt());
    }
    Ok(leading.sum()?.abs() * system.ringing)
}

/// The most that the errors of the forcing can do to `y`: all of one sign, and all just before it.
pub(super) fn forcing_bound(system: &System, kernel: &Qtt<f64>, forcing: &Sampled) -> Result<f64> {
    if forcing.max_error == 0.0 {
        return Ok(0.0);
    }
    let steps = system.grid.steps() as f64;
    let width = if system.grows {
        steps
    } else {
        steps * forcing.mean_error / forcing.max_error
    };
    let history = kernel_mass(system, kernel, width.min(steps) as u64 + 1)? / system.diagonal.abs();
    Ok(forcing.max_error * system.gain.abs() * (1.0 + history) / system.damping(steps - 1.0))
}
