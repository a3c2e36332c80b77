//! The native half of the Python package. The Python half shapes the arguments and the results, and
//! is what users see; `_native.pyi` states what passes between the two.

mod arrays;
mod error;
mod job;
mod linear;
mod ode;
mod operators;
mod qtt;
mod signal;
mod solution;
mod store;

/// The compiled part of qvolt. Nothing in it is public.
#[pyo3::pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        arrays::require_memory,
        linear::{solve_linear, solve_volterra},
        ode::{Curve, methods, solve_ode},
        operators::{derivative, mittag_leffler, toeplitz},
        qtt::Vector,
        solution::Solution,
        store::{from_bytes, load, save, to_bytes},
    };

    #[pymodule_init]
    fn start(module: &Bound<'_, PyModule>) -> PyResult<()> {
        qvolt_toeplitz::avoid_global_pool();
        let hook = wrap_pyfunction!(crate::ode::held::park_solves, module)?;
        module
            .py()
            .import("atexit")?
            .call_method1("register", (hook,))
            .map(drop)
    }

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
