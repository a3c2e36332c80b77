//! Products, inverses and solves of lower triangular Toeplitz matrices by FFT.
//!
#![doc = include_str!("../../../docs/toeplitz.md")]

mod bini;
mod block;
mod convolver;
mod differencing;
mod error;
mod inversion;
mod matrix;
mod memory;
mod newton;
mod online;
mod plan;
mod product;
mod progress;
mod residual;
mod scalar;
mod substitution;
mod vector;

pub use bini::Bini;
pub use block::BlockLowerToeplitz;
pub use error::{Error, Result};
pub use matrix::LowerToeplitz;
pub use memory::available_memory;
pub use num_complex::Complex64;
pub use online::OnlineConvolution;
pub use plan::Plan;
pub use scalar::Scalar;
