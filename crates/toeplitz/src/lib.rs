//! Products, inverses and solves of lower triangular Toeplitz matrices by FFT.

mod bini;
mod convolver;
mod error;
mod inversion;
mod matrix;
mod memory;
mod newton;
mod plan;
mod product;
mod progress;
mod residual;
mod scalar;
mod substitution;
mod vector;

pub use bini::Bini;
pub use error::{Error, Result};
pub use matrix::LowerToeplitz;
pub use memory::available_memory;
pub use num_complex::Complex64;
pub use plan::Plan;
pub use scalar::Scalar;
