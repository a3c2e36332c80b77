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

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
