//! Fractional differential equations and triangular Toeplitz systems, by FFT and QTT.
//!
//! Start with [`linear::solve`], [`nonlinear::solve`] or [`pde::solve`]. [`toeplitz`] and [`tt`] are
//! the engines beneath them, [`special`] has the special functions, and [`expr`] compiles formulas.
//!
//! Items that these pages hide serve qvolt's own crates, and may change in any version.

pub use qvolt_expr as expr;
pub use qvolt_fde_linear as linear;
pub use qvolt_fde_nonlinear as nonlinear;
pub use qvolt_fde_pde as pde;
pub use qvolt_special as special;
pub use qvolt_toeplitz as toeplitz;
pub use qvolt_tt as tt;

/// Runs the manual's examples as tests.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/linear.md")]
#[doc = include_str!("../docs/nonlinear.md")]
#[doc = include_str!("../docs/adaptive.md")]
#[doc = include_str!("../docs/diffusive.md")]
#[doc = include_str!("../docs/tensor-trains.md")]
#[doc = include_str!("../docs/toeplitz.md")]
#[doc = include_str!("../docs/operators.md")]
#[doc = include_str!("../docs/volterra.md")]
#[doc = include_str!("../docs/collocation.md")]
#[doc = include_str!("../docs/pde.md")]
struct Manual;
