//! Linear fractional differential equations by FFT and QTT.
//!
//! The equation is `D^α y = m·y + f(t)` on `[0, T]`, with the Caputo derivative of order
//! `0 < α < 1` and `y(0) = y₀`. The product trapezoidal rule on `n` equal steps makes it a lower
//! triangular Toeplitz system (Roberts, Savostyanov and Tyrtyshnikov, 2014), which [`solve`] solves
//! densely or in compressed form.
//!
//! [`Problem`] also takes orders up to 2 and tempering. [`MultiTermProblem`] and [`SystemProblem`] go
//! through the same [`solve`].
//!
//! A tolerance bounds the distance from the exact solution *of that system* at every index,
//! relative to `max|y|`. The error of the rule itself is of order `h²` for a smooth solution. For
//! the usual solution, which starts like `t^α`, it is of order `h^(1+α)` at a fixed time.
//!
//! ```
//! use qvolt_fde_linear::{Options, Problem, solve};
//!
//! let problem = Problem::new(0.5, 10.0, 1 << 28).mass(-1.0).y0(1.0);
//! let solution = solve(&problem, &Options::new())?;
//! assert!((solution.at_time(10.0)? - 0.170577718326).abs() < 1e-11);
//! # Ok::<(), qvolt_fde_linear::Error>(())
//! ```

mod attempt;
mod check;
mod choice;
mod compressed;
mod coupled;
mod dense;
mod equation;
mod error;
mod exponential_sum;
mod factorization;
mod forcing;
mod function;
mod grid;
mod operators;
mod options;
mod problem;
mod solution;
mod solve;
mod store;
mod symbol;
mod system;
mod volterra;
mod weights;

pub use coupled::{MultiTermProblem, SystemProblem};
pub use equation::Equation;
pub use error::{Error, Result};
#[doc(hidden)]
pub use exponential_sum::ExponentialSum;
pub use factorization::Factorization;
pub use forcing::Forcing;
pub use function::GridFunction;
pub use grid::Grid;
pub use num_complex::Complex64;
pub use operators::{Applied, Operator};
pub use options::{Method, Options};
pub use problem::Problem;
pub use solution::{Report, Solution};
pub use solve::solve;
pub use volterra::{Kernel, VolterraProblem};
pub use weights::Weights;
