//! The solve in the QTT format.

mod check;
mod direct;
pub(crate) mod forcing;
mod kernel;
mod precision;

use qvolt_tt::{Entrywise, Qtt, Span};

use self::check::{Solved, forcing_bound, residual};
pub(crate) use self::forcing::Sampled;
pub(crate) use self::precision::Precision;
use crate::attempt::{Attempt, Outcome};
use crate::check::{probes, worse};
use crate::forcing::Form;
use crate::function::Values;
use crate::symbol::Sequence;
use crate::system::System;
use crate::{Error, Method, Result};

fn precision(attempt: &Attempt<'_>) -> Precision {
    Precision::new(attempt, &attempt.system.grid, attempt.system.sensitivity())
}

pub(crate) fn prepare(attempt: &Attempt<'_>) -> Result<()> {
    kernel::resolvent(attempt, &precision(attempt)).map(drop)
}

pub(crate) fn solve(attempt: &Attempt<'_>) -> Result<Outcome> {
    let precision = &precision(attempt);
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
    let sample = |seed| precision.sample(&system.forcing, &system.grid, system.rate, seed);
    let mut forcing = sample(0)?;
    options.reach(0.1)?;
    let kernel = kernel::resolvent(attempt, precision)?;
    let at_y0 = constant(system, precision, system.mass * system.y0)?;
    let drive = forcing.values.add(&at_y0)?.scale(system.gain)?;

    let steps = system.grid.steps();
    let mut probes = probes(steps);
    probes.extend(forcing.probes(steps));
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
            // Errors that oscillate do far less than the bound allows.
            let (twin, damping) = (sample(1)?, system.damping(steps as f64 - 1.0));
            let whole = kernel
                .scale(system.gain / system.diagonal)?
                .add(&Qtt::spike(precision.bits, 0, system.gain)?)?;
            from_forcing =
                precision.effect(&whole, &forcing, &twin, steps, allowed * damping)? / damping;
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
        saw_only_zeros: forcing.saw_only_zeros,
        max_rank,
    })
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
            let start = precision
                .weights(system.rate, |k| system.weights.start_at(k + 1.0))?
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
