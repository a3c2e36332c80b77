//! The solve in the QTT format.

mod forcing;
mod kernel;

use qvolt_tt::{Entrywise, Qtt, Span};

use self::forcing::Sampled;
use crate::check::{Quality, Row, assess, probes, worse};
use crate::function::Values;
use crate::solve::{Effort, Outcome};
use crate::system::System;
use crate::{Error, Options, Result};

/// The roundings are this much finer than the tolerance: there are many, and their errors add up.
const MARGIN: f64 = 1000.0;
/// A second attempt rounds this much finer still.
const RETRY: f64 = 30.0;
/// The most features of the forcing at which the solution is checked.
const MOST_FEATURES: usize = 16;

/// The size and the rounding of the vectors of one attempt.
#[derive(Clone, Copy)]
struct Precision {
    bits: u32,
    rounding: f64,
    max_rank: usize,
}

pub(crate) fn solve(system: &System, options: &Options, effort: Effort) -> Result<Outcome> {
    let margin = if effort == Effort::Extra {
        MARGIN * RETRY
    } else {
        MARGIN
    };
    let precision = &Precision {
        bits: system.grid.bits(),
        rounding: options.working_tol().min(1e-3) / margin / system.sensitivity(),
        max_rank: options.max_rank,
    };
    let mut forcing = sample_forcing(system, precision, options.working_tol(), 0)?;
    options.reach(0.1)?;
    let kernel = match kernel::resolvent(system, precision, options, effort) {
        Err(Error::Overflow) if !system.grows => {
            Err(Error::Breakdown("the inversion lost all its digits".into()))
        }
        kernel => kernel,
    }?;
    let constant =
        Qtt::constant(precision.bits, system.mass * system.y0)?.times_exponential(-system.rate)?;
    let drive = forcing.values.add(&constant)?.scale(system.gain)?;

    let steps = system.grid.steps();
    let mut probes = probes(steps);
    let features = forcing
        .features
        .iter()
        .step_by(forcing.features.len().div_ceil(MOST_FEATURES).max(1));
    probes.extend(features.filter(|&&k| k < steps));
    let response = respond(system, precision, &kernel, &drive, &probes)?;
    options.reach(0.9)?;

    let y0 = Qtt::constant(precision.bits, system.y0)?.restrict(..steps);
    let y = response
        .u
        .restrict(..steps)
        .times_exponential(system.rate)?
        .add(&y0)?;
    let max_abs = y.peak()?.1.abs().max(response.max_abs);
    let mut quality = check(
        system,
        precision,
        &kernel,
        &drive,
        &response.u,
        &probes,
        max_abs,
    )?;
    if max_abs > 0.0 {
        let allowed = options.working_tol() * max_abs;
        let mut from_forcing = forcing_bound(system, &kernel, &forcing)?;
        if from_forcing > allowed / 2.0 {
            let twin = sample_forcing(system, precision, options.working_tol(), 1)?;
            from_forcing = twin_difference(system, precision, &kernel, &forcing, &twin, allowed)?;
            forcing.evaluations += twin.evaluations;
        }
        quality.error_estimate =
            worse(quality.error_estimate, response.error / max_abs) + from_forcing / max_abs;
    }
    let max_rank = [&kernel, &forcing.values, &y]
        .map(Qtt::max_rank)
        .into_iter()
        .max();
    Ok(Outcome {
        values: Values::Compressed(y),
        quality,
        forcing_evaluations: forcing.evaluations + 1,
        max_rank,
    })
}

/// Compresses the forcing well below the tolerance or, if its noise forbids that, just below.
fn sample_forcing(system: &System, precision: &Precision, tol: f64, seed: u64) -> Result<Sampled> {
    let sample = |tol| {
        forcing::sample(
            system,
            precision.bits,
            Entrywise::relative(tol).max_rank(precision.max_rank),
            seed,
        )
    };
    match sample(precision.rounding / 4.0) {
        Err(Error::RankLimit { .. } | Error::Breakdown(_)) => sample(tol / 2.0),
        sampled => sampled,
    }
}

/// The damped `u`, with what exact entries of the same formula say about it.
struct Response {
    u: Qtt<f64>,
    /// The largest `|y|` at the probes.
    max_abs: f64,
    /// The largest error in `y` at the probes that came from rounding `u`.
    error: f64,
}

fn respond(
    system: &System,
    precision: &Precision,
    kernel: &Qtt<f64>,
    drive: &Qtt<f64>,
    probes: &[u64],
) -> Result<Response> {
    let graded = |tol: f64| Entrywise::graded(tol).max_rank(precision.max_rank);
    let (mut local, mut source) = (drive.clone(), drive.scale(system.diagonal.recip())?);
    if system.first_drive != 0.0 {
        let start = kernel::weights(system, precision, |k| system.weights.start_at(k + 1.0))?
            .scale(system.first_drive)?;
        local = local.add(&start)?;
        source = source.add(&start.scale(system.coupling)?)?;
    }

    let exact = kernel
        .convolve_at(&source, probes)?
        .into_iter()
        .zip(local.entries(probes)?);
    let undamped = |(x, &k): (f64, &u64)| x / system.damping(k as f64);
    let exact: Vec<f64> = exact.map(|(history, local)| history + local).collect();
    let max_abs = exact
        .iter()
        .copied()
        .zip(probes)
        .map(|x| (system.y0 + undamped(x)).abs())
        .fold(system.y0.abs(), worse);
    if !max_abs.is_finite() {
        return Err(Error::Overflow);
    }

    let size = max_abs * system.damping(system.grid.steps() as f64 - 1.0);
    let tol = |rounding: f64| graded(rounding).or_absolute(rounding * size);
    let history = kernel.convolve(&source, Span::Causal, tol(precision.rounding))?;
    let u = history.add(&local)?.round(tol(4.0 * precision.rounding))?;
    let errors = u
        .entries(probes)?
        .into_iter()
        .zip(exact)
        .map(|(found, exact)| (found - exact).abs());
    let error = errors.zip(probes).map(undamped).fold(0.0, worse);
    Ok(Response { u, max_abs, error })
}

fn check(
    system: &System,
    precision: &Precision,
    kernel: &Qtt<f64>,
    drive: &Qtt<f64>,
    u: &Qtt<f64>,
    probes: &[u64],
    max_abs: f64,
) -> Result<Quality> {
    let lags = kernel::weights(system, precision, |p| system.weights.lag_at(p))?;
    let histories = lags.convolve_at(&u.scale(system.coupling)?.add(drive)?, probes)?;
    let rows = probes.iter().zip(u.entries(probes)?).zip(histories);
    let rows = rows.map(|((&index, unknown), history)| Row {
        index,
        unknown,
        history,
    });
    Ok(assess(
        system,
        rows,
        kernel_mass(system, kernel, system.grid.steps())?,
        max_abs,
    ))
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
fn forcing_bound(system: &System, kernel: &Qtt<f64>, forcing: &Sampled) -> Result<f64> {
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

/// What the errors of the forcing really do to `y`, judged by a second approximation from other
/// samples. Errors that oscillate do far less than the bound allows.
fn twin_difference(
    system: &System,
    precision: &Precision,
    kernel: &Qtt<f64>,
    forcing: &Sampled,
    twin: &Sampled,
    allowed: f64,
) -> Result<f64> {
    let steps = system.grid.steps();
    let damping = system.damping(steps as f64 - 1.0);
    let drive = forcing.values.sub(&twin.values)?.scale(system.gain)?;
    let tol = Entrywise::relative(0.1)
        .or_absolute(allowed * damping / 10.0)
        .max_rank(precision.max_rank);
    let history = kernel.convolve(&drive.scale(system.diagonal.recip())?, Span::Causal, tol)?;
    let (_, peak) = history.add(&drive)?.restrict(..steps).peak()?;
    Ok(2.0 * peak.abs() / damping)
}
