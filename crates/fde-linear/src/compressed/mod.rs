//! The solve in the QTT format.

mod check;
mod direct;
pub(crate) mod forcing;
mod kernel;

use qvolt_tt::{Entrywise, Qtt, Span};

use self::check::{Solved, forcing_bound, residual, twin_difference};
use self::forcing::Sampled;
use crate::attempt::{Attempt, Effort, Outcome};
use crate::check::{probes, worse};
use crate::forcing::Form;
use crate::function::Values;
use crate::symbol::Sequence;
use crate::system::System;
use crate::{Error, Method, Result};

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

impl Precision {
    fn of(attempt: &Attempt<'_>) -> Self {
        let &Attempt {
            system,
            options,
            effort,
            ..
        } = attempt;
        let margin = if effort == Effort::Extra {
            MARGIN * RETRY
        } else {
            MARGIN
        };
        Self {
            bits: system.grid.bits(),
            rounding: options.working_tol().min(1e-3) / margin / system.sensitivity(),
            max_rank: options.max_rank,
        }
    }
}

pub(crate) fn prepare(attempt: &Attempt<'_>) -> Result<()> {
    kernel::resolvent(attempt, &Precision::of(attempt)).map(drop)
}

pub(crate) fn solve(attempt: &Attempt<'_>) -> Result<Outcome> {
    let precision = &Precision::of(attempt);
    match attempt.system.forcing.0 {
        Form::Constant(value) if attempt.method == Method::QttSymbol => {
            direct::solve(attempt, precision, value)
        }
        _ => by_convolution(attempt, precision),
    }
}

/// The damped constant.
fn constant(system: &System, precision: &Precision, value: f64) -> Result<Qtt<f64>> {
    Ok(Qtt::constant(precision.bits, value)?.times_exponential(-system.rate)?)
}

/// `y`, from a damped vector that lacks `offset`.
fn restore(system: &System, damped: &Qtt<f64>, offset: f64) -> Result<Qtt<f64>> {
    let steps = system.grid.steps();
    let y = damped.restrict(..steps).times_exponential(system.rate)?;
    if offset == 0.0 {
        return Ok(y);
    }
    Ok(y.add(&Qtt::constant(y.bits(), offset)?.restrict(..steps))?)
}

fn by_convolution(attempt: &Attempt<'_>, precision: &Precision) -> Result<Outcome> {
    let &Attempt {
        system, options, ..
    } = attempt;
    let mut forcing = sample_forcing(system, precision, options.working_tol(), 0)?;
    options.reach(0.1)?;
    let kernel = kernel::resolvent(attempt, precision)?;
    let at_y0 = constant(system, precision, system.mass * system.y0)?;
    let drive = forcing.values.add(&at_y0)?.scale(system.gain)?;

    let steps = system.grid.steps();
    let mut probes = probes(steps);
    let features = forcing
        .features
        .iter()
        .step_by(forcing.features.len().div_ceil(MOST_FEATURES).max(1));
    probes.extend(features.filter(|&&k| k < steps));
    let terms = match attempt.method {
        Method::QttSymbol => Terms::by_symbol(system, precision, &forcing.values)?,
        _ => Terms::by_weights(system, precision, &drive)?,
    };
    let response = respond(system, precision, &kernel, terms, &probes)?;
    options.reach(0.9)?;

    let y = restore(system, &response.u, system.y0)?;
    let max_abs = y.peak()?.1.abs().max(response.max_abs);
    let solved = Solved {
        kernel: Some(&kernel),
        slopes: &response.u.scale(system.coupling)?.add(&drive)?,
        unknowns: response.at_probes,
    };
    let mut quality = residual(system, precision, solved, &probes, max_abs)?;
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
    let max_rank = [&*kernel, &forcing.values, &y]
        .map(Qtt::max_rank)
        .into_iter()
        .max();
    Ok(Outcome {
        components: system.solution(Values::Compressed(y)),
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

/// The vectors in `u = local + K ∗ source`.
struct Terms {
    local: Qtt<f64>,
    source: Qtt<f64>,
}

impl Terms {
    fn by_weights(system: &System, precision: &Precision, drive: &Qtt<f64>) -> Result<Self> {
        let (mut local, mut source) = (drive.clone(), drive.scale(system.diagonal.recip())?);
        if system.first_drive != 0.0 {
            let start = kernel::weights(system, precision, |k| system.weights.start_at(k + 1.0))?
                .scale(system.first_drive)?;
            local = local.add(&start)?;
            source = source.add(&start.scale(system.coupling)?)?;
        }
        Ok(Self { local, source })
    }

    /// The response to `y₀` and `f(0)` is known, which keeps the ranks of the source low.
    fn by_symbol(system: &System, precision: &Precision, forcing: &Qtt<f64>) -> Result<Self> {
        let mut local = forcing.scale(system.gain)?;
        let source = local.scale(system.diagonal.recip())?;
        let (constant, first) = (
            system.drive(0.0),
            system.gain * system.forcing.at(&system.grid, 0)?,
        );
        if constant != 0.0 || first != 0.0 {
            local = local.add(
                &kernel::expand(system, precision, Sequence::Response { constant, first })?.values,
            )?;
        }
        Ok(Self { local, source })
    }
}

/// The damped `u`, with what exact entries of the same formula say about it.
struct Response {
    u: Qtt<f64>,
    at_probes: Vec<f64>,
    /// The largest `|y|` at the probes.
    max_abs: f64,
    /// The largest error in `y` at the probes that came from rounding `u`.
    error: f64,
}

fn respond(
    system: &System,
    precision: &Precision,
    kernel: &Qtt<f64>,
    Terms { local, source }: Terms,
    probes: &[u64],
) -> Result<Response> {
    let graded = |tol: f64| Entrywise::graded(tol).max_rank(precision.max_rank);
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
    let at_probes = u.entries(probes)?;
    let errors = at_probes
        .iter()
        .zip(exact)
        .map(|(found, exact)| (found - exact).abs());
    let error = errors.zip(probes).map(undamped).fold(0.0, worse);
    Ok(Response {
        u,
        at_probes,
        max_abs,
        error,
    })
}
