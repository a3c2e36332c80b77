//! The one entry point, and the choice of method.

use std::time::Instant;

use crate::check::Quality;
use crate::solution::Values;
use crate::system::System;
use crate::{Error, Method, Options, Problem, Report, Result, Solution, compressed, dense};

/// Up to this many steps the dense solve is the faster.
const CROSSOVER: u64 = 1 << 18;

/// What a solver hands back.
pub(crate) struct Outcome {
    pub values: Values,
    pub quality: Quality,
    pub forcing_evaluations: u64,
    pub max_rank: Option<usize>,
}

/// Solves a problem, and checks the result against the discrete equation.
///
/// The cost is that of the [`Method`].
///
/// # Errors
/// If the input is bad ([`Error::is_bad_input`]), the solution overflows, the forcing does not
/// compress and no dense solve can stand in, or the estimated error exceeds the tolerance.
pub fn solve(problem: &Problem, options: &Options) -> Result<Solution> {
    let started = Instant::now();
    let system = System::new(problem)?;
    options.check()?;
    let mut warnings = system.warnings();

    let (mut method, fallback) = match options.method {
        Method::Auto if problem.steps <= CROSSOVER => (Method::Fft, Some(Method::Qtt)),
        Method::Auto => (Method::Qtt, Some(Method::Fft)),
        method => (method, None),
    };
    let outcome = match (run(&system, method, options), fallback) {
        (
            Err(
                error @ (Error::RankLimit { .. }
                | Error::ToleranceNotMet { .. }
                | Error::Breakdown(_)),
            ),
            Some(fallback),
        ) => {
            let cause = error.to_string();
            let cause = cause.split(';').next().unwrap_or_default();
            warnings.push(format!("{method} gave way to {fallback}: {cause}"));
            method = fallback;
            run(&system, fallback, options).map_err(|second| match second {
                Error::Cancelled | Error::Overflow | Error::ForcingNotFinite { .. } => second,
                _ => error,
            })?
        }
        (outcome, _) => outcome?,
    };
    options.reach(1.0)?;

    let report = Report {
        method,
        seconds: started.elapsed().as_secs_f64(),
        tol: options.required_tol(),
        error_estimate: outcome.quality.error_estimate,
        residual: outcome.quality.residual,
        max_abs: outcome.quality.max_abs,
        max_rank: outcome.max_rank,
        stored_values: outcome.values.stored(),
        forcing_evaluations: outcome.forcing_evaluations,
        warnings,
    };
    Ok(Solution {
        grid: system.grid,
        alpha: problem.alpha,
        mass: problem.mass,
        y0: problem.y0,
        values: outcome.values,
        report,
    })
}

fn run(system: &System, method: Method, options: &Options) -> Result<Outcome> {
    options.reach(0.0)?;
    let outcome = match method {
        Method::Fft | Method::FftBini => dense::solve(system, options)?,
        _ => compressed::solve(system, options)?,
    };
    let (estimate, tol) = (outcome.quality.error_estimate, options.required_tol());
    // Even a method that promises nothing must not deliver a result without one right digit.
    let tol = tol.unwrap_or(0.1);
    if estimate <= tol {
        Ok(outcome)
    } else {
        Err(Error::ToleranceNotMet {
            method,
            estimate,
            tol,
        })
    }
}
