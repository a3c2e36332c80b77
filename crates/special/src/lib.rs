//! Special functions for fractional calculus: the Mittag-Leffler function, Riemann's zeta function
//! and Gauss-Jacobi quadrature.
//!
//! ```
//! use qvolt_special::mittag_leffler;
//!
//! // D^½ y = −y with y(0) = 1 is solved by E_½(−√t).
//! let y = mittag_leffler(0.5, 1.0, -10.0_f64.sqrt())?;
//! assert!((y - 0.170_577_718_325_97).abs() < 1e-14);
//! # Ok::<(), qvolt_special::Error>(())
//! ```

mod error;
mod gauss;
mod mittag_leffler;
mod wide;
mod zeta;

pub use error::Error;
pub use gauss::GaussRule;
pub use mittag_leffler::{MittagLeffler, mittag_leffler, mittag_leffler_complex};
pub use num_complex::Complex64;
pub use zeta::zeta;
