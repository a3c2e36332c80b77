//! Fractional derivatives without stored history.
//!
//! With `m = ⌈α⌉` and `q = α − m + 1`, Caputo's derivative is a mixture of relaxations:
//!
//! ```text
//! D^α y(t) ≈ Σ c_k·z_k(t),    z_k′ = y⁽ᵐ⁾ − λ_k·z_k,    z_k = 0 at the start,
//! ```
//!
//! where `Σ c_k·exp(−λ_k·t) ≈ t^(−q)/Γ(1−q)`. [`Modes`] holds the rates and weights of one rule. A
//! [`Stream`] carries the states over any mesh, to differentiate a signal. A [`Solver`] solves
//! `D^α y = f(t, y)` with them, and an [`Oscillator`] integrates a piecewise linear system exactly.
//!
//! ```
//! use qvolt_fde_nonlinear::diffusive::{Modes, Stepping, Stream};
//!
//! // The half-derivative of y = t, at t = 0.5.
//! let modes = Modes::to_tolerance(0.5, 0.01..=0.5, 1e-10)?;
//! let mut stream = Stream::new(&modes, Stepping::Exponential);
//! let mut derivative = 0.0;
//! for _ in 0..50 {
//!     derivative = stream.push(0.01, 0.01)?;
//! }
//! assert!((derivative - 0.797_884_560_8).abs() < 1e-9);
//! # Ok::<(), qvolt_fde_nonlinear::Error>(())
//! ```

mod elements;
mod freeplay;
mod infinite_state;
mod modes;
mod quadratures;
mod solver;
mod stream;
mod tridiagonal;

pub use self::freeplay::{Freeplay, Motion, Oscillator};
pub use self::infinite_state::PanelRule;
pub use self::modes::{Modes, Representation};
pub use self::solver::Solver;
pub use self::stream::{Drive, Stepping, Stream};
