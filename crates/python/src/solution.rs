//! The solution of a linear equation, read one real component at a time.

use std::sync::Arc;

use numpy::Complex64;
use pyo3::prelude::*;
use qvolt_fde_linear as linear;

use crate::arrays::{Owned, require_memory};
use crate::error::OrRaise;
use crate::job;
use crate::qtt::Vector;

#[pyclass(frozen, module = "qvolt._native")]
pub struct Solution(pub Arc<linear::Solution>);

impl From<linear::Solution> for Solution {
    fn from(solution: linear::Solution) -> Self {
        Self(Arc::new(solution))
    }
}

/// The attributes of the Python class.
#[derive(IntoPyObject)]
struct Attributes {
    names: Vec<String>,
    t_end: f64,
    steps: u64,
    alpha: Option<f64>,
    mass: Option<f64>,
    method: &'static str,
    seconds: f64,
    tol: Option<f64>,
    error_estimate: f64,
    residual: f64,
    max_abs: f64,
    max_rank: Option<usize>,
    stored_values: u64,
    forcing_evaluations: u64,
    warnings: Vec<String>,
}

#[pymethods]
impl Solution {
    fn attributes(&self) -> Attributes {
        let (solution, report) = (&self.0, self.0.report());
        Attributes {
            names: solution.names(),
            t_end: solution.grid().t_end(),
            steps: solution.grid().steps(),
            alpha: solution.alpha(),
            mass: solution.mass(),
            method: report.method.name(),
            seconds: report.seconds,
            tol: report.tol,
            error_estimate: report.error_estimate,
            residual: report.residual,
            max_abs: report.max_abs,
            max_rank: report.max_rank,
            stored_values: report.stored_values,
            forcing_evaluations: report.forcing_evaluations,
            warnings: report.warnings.clone(),
        }
    }

    fn times(&self, indices: Owned<u64>) -> Owned<f64> {
        let grid = self.0.grid();
        Owned(indices.0.into_iter().map(|j| grid.time(j)).collect())
    }

    fn at_times(&self, py: Python<'_>, part: usize, times: Owned<f64>) -> PyResult<Owned<f64>> {
        let solution = self.0.clone();
        let read = move |t| solution.components()[part].at_time(t).or_raise();
        job::map(py, times.0, read).map(Owned)
    }

    fn at_indices(&self, py: Python<'_>, part: usize, indices: Owned<u64>) -> PyResult<Owned<f64>> {
        let solution = self.0.clone();
        let read = move |j| solution.components()[part].at_index(j).or_raise();
        job::map(py, indices.0, read).map(Owned)
    }

    /// The values at `len` neighbouring indices, at least one.
    fn read(&self, py: Python<'_>, part: usize, start: u64, len: usize) -> PyResult<Owned<f64>> {
        require_memory(8 * len as u128)?;
        let solution = self.0.clone();
        job::run(py, move |_| {
            let y = &solution.components()[part];
            let mut values = vec![0.0; len];
            values[0] = y.at_index(start).or_raise()?;
            match y.as_qtt() {
                _ if len == 1 => {}
                Some(rest) => rest.read(start, &mut values[1..]).or_raise()?,
                None => {
                    for (value, index) in values.iter_mut().zip(start..) {
                        *value = y.at_index(index).or_raise()?;
                    }
                }
            }
            Ok(Owned(values))
        })
    }

    fn integral(&self, py: Python<'_>, part: usize) -> PyResult<f64> {
        let solution = self.0.clone();
        job::run(py, move |_| {
            solution.components()[part].integral().or_raise()
        })
    }

    fn laplace(&self, py: Python<'_>, part: usize, s: (f64, f64)) -> PyResult<(f64, f64)> {
        let (solution, s) = (self.0.clone(), Complex64::new(s.0, s.1));
        let value = job::run(py, move |_| {
            solution.components()[part].laplace(s).or_raise()
        })?;
        Ok((value.re, value.im))
    }

    fn to_qtt(&self, part: usize) -> PyResult<Option<Vector>> {
        let y = &self.0.components()[part];
        let (first, bits) = (y.at_index(0).or_raise()?, y.grid().steps().ilog2() + 1);
        let whole = y.as_qtt().map(|rest| rest.resize(bits)?.push(first));
        Ok(whole.transpose().or_raise()?.map(Into::into))
    }
}
