//! Fractional advection and diffusion in one space dimension.
//!
#![doc = include_str!("../../../docs/pde.md")]

mod advection;
mod diffusion;
mod error;
mod options;
mod problem;
mod solution;
mod solve;

pub use error::{Error, Result};
pub use options::{Method, Options};
pub use problem::{Boundary, Problem};
pub use qvolt_fde_nonlinear::collocation::{Hybrid, Nonpolynomial, Points};
pub use solution::{Report, Solution};
pub use solve::solve;
