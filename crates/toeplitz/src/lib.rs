//! Products, inverses and solves of lower triangular Toeplitz matrices by FFT.
//!
//! A matrix is its first column `a`, in `f64` or [`Complex64`]: row `j` and column `k` hold
//! `a[j − k]` for `j ≥ k`. Its product with a vector is a causal convolution, and its inverse is the
//! reciprocal of a power series. Each costs `O(n log n)`, for any size `n`.
//!
//! [`LowerToeplitz`] is the short way, and a [`Plan`] keeps its workspace between calls.
//! [`BlockLowerToeplitz`] couples several components, and [`OnlineConvolution`] serves a sequence
//! that arrives one sample at a time.
//!
//! ```
//! use qvolt_toeplitz::LowerToeplitz;
//!
//! let running_sum = LowerToeplitz::new(vec![1.0; 4])?;
//! assert_eq!(running_sum.solve(&[1.0, 3.0, 6.0, 10.0])?, [1.0, 2.0, 3.0, 4.0]);
//! # Ok::<(), qvolt_toeplitz::Error>(())
//! ```

mod bini;
mod block;
mod convolver;
mod differencing;
mod error;
mod inversion;
mod lu;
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
#[doc(hidden)]
pub use lu::Lu;
pub use matrix::LowerToeplitz;
pub use memory::available_memory;
#[doc(hidden)]
pub use memory::memory_shortage;
pub use num_complex::Complex64;
pub use online::OnlineConvolution;
#[doc(hidden)]
pub use online::avoid_global_pool;
pub use plan::Plan;
pub use scalar::Scalar;
