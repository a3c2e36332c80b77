//! The scalar equations `D^α c = −rate·c + f(t)` of the sine method, solved on all the cores.

use std::sync::Mutex;

use qvolt_fde_linear::{self as linear, Forcing};
use rayon::prelude::*;

use crate::error::claim;
use crate::problem::Function;
use crate::solve::Job;
use crate::{Error, Result};

const DEFAULT_TOL: f64 = 1e-10;
/// Beyond this many steps, no equation may fall back on a dense solve: together they would not fit.
const MOST_DENSE_STEPS: u64 = 1 << 15;
/// What a compressed solution may take, with room for ranks that a rough forcing raises.
const COMPRESSED_BYTES: u64 = 1 << 18;

/// The initial values, or one term of the forcing.
#[derive(Clone)]
pub(super) struct Source {
    /// Of each mode.
    pub amplitudes: Vec<f64>,
    /// The factor in time of a forcing.
    pub time: Option<Function>,
}

/// The rate of an equation, and the sources that it feels, each with a factor.
pub(super) type Scalar<'a> = (f64, Vec<(f64, &'a Source)>);

pub(super) fn tol(job: &Job) -> f64 {
    job.options.tol.unwrap_or(DEFAULT_TOL)
}

fn solve(job: &Job, (rate, sources): &Scalar) -> linear::Result<linear::Solution> {
    let (problem, steps) = (job.problem, job.time.steps());
    let mut scalar = linear::Problem::new(problem.alpha, problem.t_end, steps).mass(-rate);
    let mut terms = Vec::new();
    for &(factor, source) in sources {
        match &source.time {
            Some(time) => terms.push((factor, time.clone())),
            None => scalar = scalar.y0(factor),
        }
    }
    if !terms.is_empty() {
        let sum = move |t| terms.iter().map(|(factor, time)| factor * time(t)).sum();
        scalar = scalar.forcing(Forcing::piecewise(sum, &problem.breakpoints));
    }
    let by = |method| {
        linear::solve(
            &scalar,
            &linear::Options::new().tol(tol(job)).method(method),
        )
    };
    if steps <= MOST_DENSE_STEPS {
        return by(linear::Method::Auto);
    }
    by(linear::Method::QttSymbol).or_else(|error| match error.is_bad_input() {
        true => Err(error),
        false => by(linear::Method::Qtt),
    })
}

/// The linear solver's remedies name methods that this crate does not offer.
fn reword(steps: u64, rate: f64, error: linear::Error) -> Error {
    let is_rounding = matches!(error, linear::Error::ToleranceTooTight { .. });
    match Error::from(error) {
        Error::Solver(error) => {
            let text = error.to_string();
            let cause = text.rsplit_once("; ").map_or(&*text, |(cause, _)| cause);
            let remedy = match is_rounding || steps <= MOST_DENSE_STEPS {
                true => "loosen the tolerance".to_owned(),
                false => format!("loosen the tolerance, or use at most {MOST_DENSE_STEPS} steps"),
            };
            Error::Solver(format!("in a mode of decay rate {rate:.1e}, {cause}; {remedy}").into())
        }
        other => other,
    }
}

pub(super) fn solve_all<'a>(
    job: &Job,
    count: usize,
    equation: impl Fn(usize) -> Scalar<'a> + Sync,
) -> Result<Vec<linear::Solution>> {
    let each = COMPRESSED_BYTES.min(job.time.steps().saturating_mul(8)) + 1024;
    claim(count as u128 * u128::from(each))?;
    let done = Mutex::new(0_usize);
    let one = |index: usize| {
        let scalar = equation(index);
        let solved =
            solve(job, &scalar).map_err(|error| reword(job.time.steps(), scalar.0, error))?;
        let mut done = done.lock().map_err(|_| Error::Cancelled)?;
        *done += 1;
        job.options.reach(*done as f64 / count as f64)?;
        Ok(solved)
    };
    (0..count)
        .into_par_iter()
        .with_max_len(1)
        .map(one)
        .collect()
}

/// The estimated largest error of a solution.
pub(super) fn error(solution: &linear::Solution) -> f64 {
    solution.report().error_estimate * solution.report().max_abs
}

/// A field that is zero has no error.
pub(super) fn relative(error: f64, size: f64) -> f64 {
    if error == 0.0 { 0.0 } else { error / size }
}
