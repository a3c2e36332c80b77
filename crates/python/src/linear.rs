//! Linear fractional equations and Volterra equations.

use pyo3::prelude::*;
use qvolt_fde_linear::{
    Equation, Forcing, Kernel, MultiTermProblem, Options, Problem, SystemProblem, VolterraProblem,
    solve,
};

use crate::error::OrRaise;
use crate::job::{self, Caller};
use crate::signal::{Params, Signal};
use crate::solution::Solution;

/// What the two kinds of equation share.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Request {
    t_end: f64,
    steps: u64,
    params: Params,
    breakpoints: Vec<f64>,
    method: String,
    tol: Option<f64>,
    max_rank: usize,
}

impl Request {
    fn options(&self, caller: &Caller) -> PyResult<Options> {
        let options = Options::new()
            .method(self.method.parse().or_raise()?)
            .max_rank(self.max_rank)
            .progress(caller.progress());
        Ok(self.tol.into_iter().fold(options, Options::tol))
    }
}

/// An equation in real unknowns.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Linear {
    /// One for each unknown, or for each of the coefficients.
    alpha: Vec<f64>,
    coefficients: Option<Vec<f64>>,
    matrix: Vec<Vec<f64>>,
    /// `y`, `y′`, … at the start, each with a value for every unknown.
    initial: Vec<Vec<f64>>,
    tempering: f64,
    names: Vec<String>,
    warnings: Vec<String>,
}

impl Linear {
    fn equation(&self, request: &Request, mut forcings: Vec<Forcing>) -> Box<dyn Equation> {
        let (t_end, steps) = (request.t_end, request.steps);
        let zeros = vec![0.0; self.matrix.len()];
        let (y0, dy0) = (&self.initial[0], self.initial.get(1).unwrap_or(&zeros));
        if let Some(coefficients) = &self.coefficients {
            let add = |sum: MultiTermProblem, (&factor, &order)| sum.term(factor, order);
            let terms = coefficients.iter().zip(&self.alpha);
            let sum = terms.fold(MultiTermProblem::new(t_end, steps), add);
            let problem = (sum.term(-self.matrix[0][0], 0.0)).initial(&self.initial.concat());
            Box::new(problem.forcing(forcings.remove(0)))
        } else if self.names == ["y"] {
            let problem = Problem::new(self.alpha[0], t_end, steps)
                .mass(self.matrix[0][0])
                .y0(y0[0])
                .dy0(dy0[0])
                .tempering(self.tempering);
            Box::new(problem.forcing(forcings.remove(0)))
        } else {
            let problem = SystemProblem::new(self.alpha[0], t_end, steps, &self.matrix)
                .alpha(&self.alpha)
                .y0(y0)
                .dy0(dy0)
                .tempering(self.tempering);
            Box::new(problem.forcing(&forcings))
        }
    }
}

#[pyfunction]
pub fn solve_linear(
    py: Python<'_>,
    linear: Linear,
    forcings: Vec<Bound<'_, PyAny>>,
    request: Request,
) -> PyResult<Solution> {
    let signal = |given| Signal::new("forcing", given, &request.params);
    let signals = forcings.iter().map(signal).collect::<PyResult<Vec<_>>>()?;
    job::run(py, move |caller| {
        let forcing = |signal: Signal| signal.forcing(&request.breakpoints, request.t_end, caller);
        let equation = linear.equation(&request, signals.into_iter().map(forcing).collect());
        let mut solution = solve(&*equation, &request.options(caller)?).or_raise()?;
        if solution.names() != linear.names {
            solution = solution.with_names(linear.names).or_raise()?;
        }
        Ok(solution.with_warnings(linear.warnings).into())
    })
}

#[pyfunction]
pub fn solve_volterra(
    kernel: &Bound<'_, PyAny>,
    rhs: &Bound<'_, PyAny>,
    first_kind: bool,
    exponent: Option<f64>,
    kernel_breakpoints: Vec<f64>,
    request: Request,
) -> PyResult<Solution> {
    let py = kernel.py();
    let kernel = Signal::new("kernel", kernel, &request.params)?;
    let rhs = Signal::new("rhs", rhs, &request.params)?;
    job::run(py, move |caller| {
        let kernel = kernel.kernel(&kernel_breakpoints, request.t_end, caller)?;
        let kernel = exponent.into_iter().fold(kernel, Kernel::declare_exponent);
        let make = match first_kind {
            true => VolterraProblem::first_kind,
            false => VolterraProblem::second_kind,
        };
        let rhs = rhs.forcing(&request.breakpoints, request.t_end, caller);
        let equation = make(kernel, rhs, request.t_end, request.steps);
        Ok(solve(&equation, &request.options(caller)?)
            .or_raise()?
            .into())
    })
}
