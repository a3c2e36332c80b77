//! The one entry point, and the choice of method.

use std::time::Instant;

use crate::check::Quality;
use crate::function::Values;
use crate::system::System;
use crate::{
    Error, GridFunction, Method, Options, Problem, Report, Result, Solution, compressed, dense,
};

/// Up to this many steps the dense solve is the faster.
const CROSSOVER: u64 = 1 << 18;

/// How hard a solver tries.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Effort {
    Usual,
    /// Finer rounding, and Newton steps on an approximate inverse.
    Extra,
}

impl Effort {
    /// Two steps take an error of `1e-4` down to rounding.
    pub fn newton_steps(self) -> usize {
        if self == Self::Extra { 2 } else { 0 }
    }
}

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
    let y = GridFunction {
        grid: system.grid,
        y0: problem.y0,
        values: outcome.values,
    };
    Ok(Solution {
        y,
        alpha: problem.alpha,
        mass: problem.mass,
        report,
    })
}

/// Solves by one method, a second time with more effort if the first misses the tolerance.
fn run(system: &System, method: Method, options: &Options) -> Result<Outcome> {
    // Even a method that promises nothing must not deliver a result without one right digit.
    let tol = options.required_tol().unwrap_or(0.1);
    let efforts: &[Effort] = if method == Method::Fft {
        &[Effort::Usual]
    } else {
        &[Effort::Usual, Effort::Extra]
    };
    if system.error_floor() > tol {
        return Err(Error::ToleranceTooTight {
            floor: system.error_floor(),
            tol,
        });
    }
    let mut estimate = f64::INFINITY;
    for &effort in efforts {
        options.reach(0.0)?;
        let outcome = match method {
            Method::Fft | Method::FftBini => dense::solve(system, options, effort),
            _ => compressed::solve(system, options, effort),
        };
        match outcome {
            Ok(outcome) if outcome.quality.error_estimate <= tol => return Ok(outcome),
            Ok(outcome) => estimate = estimate.min(outcome.quality.error_estimate),
            // The first miss says more than the failure of the stricter attempt.
            Err(Error::RankLimit { .. } | Error::Breakdown(_)) if effort == Effort::Extra => {}
            Err(error) => return Err(error),
        }
    }
    Err(Error::ToleranceNotMet {
        method,
        estimate,
        tol,
    })
}
