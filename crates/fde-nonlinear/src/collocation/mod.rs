//! Collocation, spectral and kernel methods: their parameters, and the functions that they fit.
//!
//! Each is a [`Method`], which carries its parameters, and [`solve`](crate::solve()) gives its values
//! on equal steps. [`Piecewise`], [`Expansion`] and [`Spline`] take the same problem and options,
//! and keep the approximation itself.
//!
//! ```
//! use qvolt_fde_nonlinear::collocation::Piecewise;
//! use qvolt_fde_nonlinear::{Options, Problem};
//!
//! let problem = Problem::scalar(0.5, 1.0, 10.0, |_t, y| -y);
//! let fitted = Piecewise::new(&problem, &Options::new().steps(200))?;
//! assert!((fitted.at_time(10.0)?[0] - 0.1705777183).abs() < 1e-7);
//! # Ok::<(), qvolt_fde_nonlinear::Error>(())
//! ```

mod cell;
mod chebyshev;
mod euler;
mod kernelized;
mod parameters;
mod piecewise;
mod spline;
mod wendland;

use std::time::Instant;

pub use self::euler::Expansion;
pub use self::kernelized::KernelDerivative;
pub use self::parameters::{Chebyshev, EulerPolynomial, Hybrid, Kernelized, Nonpolynomial, Points};
pub use self::piecewise::Piecewise;
pub(crate) use self::spline::Forgetful;
pub use self::spline::{Spline, divergent_spline};
pub(crate) use self::{chebyshev::Block, kernelized::Interpolating};
use crate::error::Attempt;
use crate::schemes::Scheme;
use crate::system::System;
use crate::{Cause, Error, History, Method, Options, Problem, Report, Result, Stepper, Stopped};

/// A function that was fitted to the whole interval, read at each step.
pub(crate) struct Sampled<F>(pub F);

impl<F: Fn(f64, &mut [f64]) + Send> Scheme for Sampled<F> {
    fn step(&mut self, _: &mut System, _: u64, t: f64, _: &[f64], y: &mut [f64]) -> Attempt {
        self.0(t, y);
        Ok(())
    }
}

/// Checks a request outside [`solve`](crate::solve()), with `default` if it names no method.
fn checked(problem: &Problem, options: &Options, default: Method) -> Result<System> {
    let (is_valid, expected) = (options.richardson.is_none(), "left out, except in solve");
    Error::require(is_valid, "richardson", format_args!("set"), expected)?;
    let is_valid = options.output_times.is_none();
    Error::require(is_valid, "output_times", format_args!("set"), expected)?;
    let method = options.method.unwrap_or(default);
    Stepper::system(problem, &options.clone().method(method))
}

fn wrong_method(system: &System, what: &str, alternative: Method) -> Error {
    Error::Unsuitable {
        method: system.report.method,
        reason: format!("fits no {what}"),
        alternative,
    }
}

fn refuse_history(system: &System, options: &Options) -> Result<()> {
    let is_set = options.history != History::default();
    (system.report.method).refuse_if(is_set, "has no choice of history sum", Method::Pece)
}

/// The failure of a fit, which leaves no solution.
fn stopped(system: &System, cause: Cause, time: f64) -> Error {
    let is_blameless = matches!(cause, Cause::Callback(_) | Cause::Cancelled);
    Error::Stopped(Box::new(Stopped {
        time: match cause {
            Cause::NotFinite { .. } => system.failure_time.unwrap_or(time),
            _ => time,
        },
        cause,
        method: system.report.method,
        alternative: (!is_blameless).then_some(Method::Trapezoid),
        solution: None,
    }))
}

fn timed_report(system: &System, began: Instant) -> Report {
    let mut report = system.report.clone();
    report.seconds = began.elapsed().as_secs_f64();
    report
}

fn check_time(time: f64, start: f64, end: f64) -> Result<()> {
    let expected = format_args!("from {start:?} to {end:?}");
    Error::require((start..=end).contains(&time), "time", time, expected)
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn add_multiple(sum: &mut [f64], factor: f64, terms: &[f64]) {
    for (sum, term) in sum.iter_mut().zip(terms) {
        *sum += factor * term;
    }
}
