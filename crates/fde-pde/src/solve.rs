//! The one entry point.

use std::time::Instant;

use qvolt_fde_linear::Grid;
use qvolt_fde_nonlinear::Method as Collocation;

use crate::diffusion::{Lines, Modes};
use crate::error::claim;
use crate::problem::Equation;
use crate::solution::Field;
use crate::{Error, Hybrid, Method, Options, Problem, Report, Result, Solution, advection};

/// A checked request, and the report so far.
pub(crate) struct Job<'a> {
    pub problem: &'a Problem,
    pub options: &'a Options,
    pub time: Grid,
    /// Both ends included.
    pub points: &'a [f64],
    pub report: Report,
}

impl Job<'_> {
    pub fn spacing(&self) -> f64 {
        self.problem.length / self.options.intervals as f64
    }
}

/// Solves a problem on a grid. Nothing bounds the error of the discretisation: compare two grids, and
/// read the warnings in the [report](Solution::report).
///
/// # Errors
/// Bad input, a method that cannot take the problem, a run too large for memory, or a mode of
/// [`Method::Sine`] that misses its tolerance.
pub fn solve(problem: &Problem, options: &Options) -> Result<Solution> {
    let began = Instant::now();
    problem.check()?;
    let method = choose(problem, options)?;
    let (intervals, time) = (options.intervals, Grid::new(problem.t_end, options.steps)?);
    let is_valid = intervals >= 2 && (problem.length / intervals as f64).powi(2).is_normal();
    let expected = "at least 2, with a squared length that fits in double precision";
    Error::require(is_valid, "intervals", intervals, expected)?;
    if let Some(tol) = options.tol {
        Error::require(tol > 0.0 && tol < 1.0, "tol", tol, "between 0 and 1")?;
    }
    for time in options.kept_times.iter().flatten() {
        let is_valid = (0.0..=problem.t_end).contains(time);
        Error::require(is_valid, "a kept time", time, "from 0 to t_end")?;
    }
    // The points, the data on them, and the work space of any method.
    claim(8 * intervals as u128 * (24 + 2 * problem.separable.len() as u128))?;
    let point = |i: usize| problem.length * (i as f64 / intervals as f64);
    let points: Vec<_> = (0..=intervals).map(point).collect();
    let mut job = Job {
        problem,
        options,
        time,
        points: &points,
        report: Report::new(method, options.steps),
    };
    let field: Box<dyn Field> = match method {
        Method::Sine => Box::new(Modes::solve(&mut job)?),
        Method::Hybrid(own) => Box::new(Lines::solve(&mut job, Collocation::Hybrid(own))?),
        Method::Nonpolynomial(own) => {
            Box::new(Lines::solve(&mut job, Collocation::Nonpolynomial(own))?)
        }
        _ => Box::new(advection::solve(&mut job)?),
    };
    let mut report = job.report;
    if method != Method::Sine && !problem.breakpoints.is_empty() {
        report.warnings.push(format!(
            "the {method} method makes no use of breakpoints, and can miss a pulse that is shorter \
             than its steps; use enough steps"
        ));
    }
    report.seconds = began.elapsed().as_secs_f64();
    Ok(Solution {
        points,
        t_end: problem.t_end,
        field: field.into(),
        report,
    })
}

fn choose(problem: &Problem, options: &Options) -> Result<Method> {
    let (hybrid, is_general) = (Method::Hybrid(Hybrid::new()), problem.forcing.is_some());
    let default = match problem.equation {
        Equation::Advection => Method::Uniform,
        Equation::Diffusion if is_general => hybrid,
        Equation::Diffusion => Method::Sine,
    };
    let method = options.method.unwrap_or(default);
    let (equation, reason) = match method {
        Method::Sine | Method::Hybrid(_) | Method::Nonpolynomial(_) => {
            (Equation::Diffusion, "is for diffusion, not advection")
        }
        _ => (Equation::Advection, "is for advection, not diffusion"),
    };
    method.refuse_if(equation != problem.equation, reason, default)?;
    if method == Method::Sine {
        let reason = "takes only a forcing that is given as a sum of products g(x)·h(t)";
        method.refuse_if(is_general, reason, hybrid)?;
    } else if let Some(tol) = options.tol {
        let expected = format_args!("left out, as the {method} method has no tolerance");
        return Err(Error::invalid("tol", tol, expected));
    }
    Ok(method)
}
