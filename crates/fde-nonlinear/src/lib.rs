//! Time steppers for nonlinear fractional differential equations, with a fast history.
//!
//! The equation is `D^α y = f(t, y)`: a scalar or a system, with an order `α > 0` for each
//! component. `D^α` is Caputo's derivative from the start time, unless the [`Problem`] names another
//! [`Derivative`]. [`solve`] picks its own steps to meet a tolerance, unless [`Options::steps`] asks
//! for equal ones, which a [`Stepper`] also takes one at a time. [`Method`] lists the methods, and
//! [`History`] the ways to sum the past. [`diffusive`] has derivatives without a stored past.
//!
//! ```
//! use qvolt_fde_nonlinear::{Options, Problem, solve};
//!
//! let problem = Problem::scalar(0.5, 1.0, 10.0, |_t, y| -y);
//! let solution = solve(&problem, &Options::new().tol(1e-10))?;
//! assert!((solution.last()[0] - 0.170577718326).abs() < 1e-10);
//! # Ok::<(), qvolt_fde_nonlinear::Error>(())
//! ```

mod adaptive;
mod catalogue;
pub mod collocation;
mod corrector;
pub mod diffusive;
mod error;
mod event;
mod exponents;
mod grid;
mod history;
mod interpolation;
mod method;
mod newton;
mod options;
mod packed;
mod problem;
mod richardson;
mod schemes;
mod solution;
mod solve;
pub mod stability;
mod stepper;
mod system;
mod watch;

pub use catalogue::Method;
pub use error::{CallbackError, Cause, Error, Result, Stopped};
pub use event::{Crossing, Direction, Event};
pub use history::{History, Remainder};
pub use method::MethodInfo;
pub use ndarray;
pub use num_complex::Complex64;
pub use options::Options;
pub use problem::{Derivative, Normalization, Outcome, Problem, Reduction};
pub use richardson::Richardson;
pub use schemes::lubich::StartingWeights;
pub use solution::{Report, Solution, Work};
pub use solve::solve;
pub use stepper::Stepper;
