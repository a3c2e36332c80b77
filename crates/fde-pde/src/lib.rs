//! Fractional advection and diffusion in one space dimension.
//!
//! Pose a [`Problem`], choose a grid and a [`Method`] in the [`Options`], and call [`solve()`].
//!
//! ```
//! use qvolt_fde_pde::{Options, Problem, solve};
//!
//! let rod = Problem::diffusion(0.5, 1.0, 1.0, 1.0).initial(|x| x).right(1.0);
//! let solution = solve(&rod, &Options::new(16, 1 << 28))?;
//! assert!((solution.at(0.25, 0.5)? - 0.25).abs() < 1e-12);
//! # Ok::<(), qvolt_fde_pde::Error>(())
//! ```

mod advection;
mod diffusion;
mod error;
mod options;
mod problem;
mod solution;
mod solve;

pub use error::{Error, Result};
pub use options::{Method, Options, Thinning};
pub use problem::{Boundary, Problem};
pub use qvolt_fde_nonlinear::collocation::{Hybrid, Nonpolynomial, Points};
pub use solution::{Report, Solution};
pub use solve::solve;
