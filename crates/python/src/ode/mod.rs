//! Nonlinear equations.

mod curve;
mod function;
pub mod held;
mod options;
mod problem;

use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use qvolt_fde_nonlinear::{Cause, Error, Method, Solution, solve};

pub use self::curve::Curve;
use self::problem::Ode;
use crate::arrays::Owned;
use crate::error::{Raise, SolverError};
use crate::job;

/// A run, whole or cut short.
#[derive(IntoPyObject)]
pub struct Run {
    curve: Curve,
    crossings: Vec<(usize, f64, Vec<f64>)>,
    failure: Option<String>,
    report: Report,
}

/// The attributes of the result that need no shaping. SciPy's names come first.
#[derive(IntoPyObject)]
struct Report {
    nfev: u64,
    njev: u64,
    nlu: u64,
    method: &'static str,
    seconds: f64,
    steps: u64,
    rejected_steps: u64,
    tol: Option<f64>,
    error_estimate: Option<f64>,
    warnings: Vec<String>,
}

impl Run {
    fn new(solution: Solution, failure: Option<String>) -> Self {
        let (report, work) = (solution.report(), solution.report().work);
        Self {
            crossings: (solution.crossings().iter())
                .map(|crossing| (crossing.event, crossing.time, crossing.state.clone()))
                .collect(),
            failure,
            report: Report {
                nfev: work.rhs_evaluations,
                njev: work.jacobian_evaluations,
                nlu: work.factorizations,
                method: report.method.name(),
                seconds: report.seconds,
                steps: work.steps,
                rejected_steps: work.rejected_steps,
                tol: report.tol,
                error_estimate: report.error_estimate,
                warnings: report.warnings.clone(),
            },
            curve: Curve(Arc::new(solution)),
        }
    }
}

#[pyfunction]
pub fn solve_ode(
    ode: Ode<'_>,
    options: &Bound<'_, PyDict>,
    output_times: Option<Owned<f64>>,
) -> PyResult<Run> {
    let py = options.py();
    let calls_python = ode.calls_python() || options.contains("start_values")?;
    let is_adaptive = !options.contains("steps")? && !options.contains("step_size")?;
    let (problem, mut options) = (ode.problem(is_adaptive)?, options::read(options)?);
    if let Some(times) = output_times {
        options = options.output_times(&times.0);
    }
    if calls_python {
        return conclude(held::solve(&problem, options)?);
    }
    job::run(py, move |caller| {
        conclude(solve(&problem, &options.progress(caller.progress())))
    })
}

fn conclude(outcome: Result<Solution, Error>) -> PyResult<Run> {
    let stopped = match outcome {
        Ok(solution) => return Ok(Run::new(solution, None)),
        Err(Error::Stopped(stopped)) => stopped,
        Err(error) => return Err(error.raise()),
    };
    let message = stopped.to_string();
    match (stopped.cause, stopped.solution) {
        (Cause::Callback(error), _) => Err(match error.downcast::<PyErr>() {
            Ok(exception) => *exception,
            Err(_) => SolverError::new_err(message),
        }),
        (_, Some(so_far)) => Ok(Run::new(so_far, Some(message))),
        (_, None) => Err(SolverError::new_err(message)),
    }
}

#[derive(IntoPyObject)]
pub struct MethodInfo {
    name: &'static str,
    summary: &'static str,
    order: &'static str,
    cost: &'static str,
    suits_stiff: bool,
    limits: &'static str,
    source: &'static str,
}

#[pyfunction]
pub fn methods() -> Vec<MethodInfo> {
    let infos = Method::ALL.iter().map(|method| method.info());
    Vec::from_iter(infos.map(|info| MethodInfo {
        name: info.name,
        summary: info.summary,
        order: info.order,
        cost: info.cost,
        suits_stiff: info.suits_stiff,
        limits: info.limits,
        source: info.source,
    }))
}
