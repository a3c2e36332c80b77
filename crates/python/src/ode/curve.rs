//! The states of a run, at its steps and between them.

use std::sync::Arc;

use pyo3::prelude::*;
use qvolt_fde_nonlinear::Solution;

use crate::arrays::{Owned, require_memory};
use crate::error::{OrRaise, bad_input};

/// So many times are read between two looks for a signal.
const BATCH: usize = 1 << 14;

#[pyclass(frozen, module = "qvolt._native")]
pub struct Curve(pub Arc<Solution>);

#[pymethods]
impl Curve {
    #[staticmethod]
    fn unpack(method: &str, parts: [Owned<f64>; 6]) -> PyResult<Self> {
        let solution = Solution::unpack_curve(method.parse().or_raise()?, parts.map(|part| part.0));
        let solution = solution.ok_or_else(|| bad_input("the pickled solution is damaged"))?;
        Ok(Self(Arc::new(solution)))
    }

    fn pack(&self) -> (&'static str, [Owned<f64>; 6]) {
        (
            self.0.report().method.name(),
            self.0.pack_curve().map(Owned),
        )
    }

    fn dim(&self) -> usize {
        self.0.dim()
    }

    fn times(&self) -> PyResult<Owned<f64>> {
        require_memory(size_of_val(self.0.times()) as u128)?;
        Ok(Owned(self.0.times().to_vec()))
    }

    /// One state after another.
    fn states(&self) -> PyResult<Owned<f64>> {
        require_memory(8 * self.0.values().len() as u128)?;
        Ok(Owned(self.0.values().iter().copied().collect()))
    }

    fn at_times(&self, py: Python<'_>, times: Owned<f64>) -> PyResult<Owned<f64>> {
        let len = times.0.len() * self.dim();
        require_memory(8 * len as u128)?;
        let mut states = Vec::with_capacity(len);
        for batch in times.0.chunks(BATCH) {
            py.check_signals()?;
            for &time in batch {
                states.extend(self.0.at_time(time).or_raise()?);
            }
        }
        Ok(Owned(states))
    }
}
