//! Tensor trains ([`TensorTrain`]), vectors of length `2^d` in the quantized format ([`Qtt`]) and
//! matrices that act on them ([`Operator`]), real or complex.
//!
//! # Conventions
//! - The first core of a QTT vector belongs to the lowest bit of the index.
//! - The type of a tolerance names its norm: [`Frobenius`] or [`Entrywise`]. Both are relative. One
//!   that the rank limit cannot meet is an error.
//! - [`Fourier`] states the sign and the scaling of the transform.
//! - Random samples are seeded, so the same input gives the same result.
//! - Costs are in terms of the number of cores `d` and the largest rank `r`.

mod compress;
mod cross;
mod error;
mod linalg;
mod matrix;
mod operator;
mod qtt;
mod store;
mod train;

pub use compress::Entrywise;
pub use cross::{Approximation, Cross, Stop};
pub use error::{Error, Result};
pub use linalg::Scalar;
pub use ndarray;
pub use num_complex::Complex64;
pub use operator::Operator;
pub use qtt::{Fourier, Inversion, Qtt, Span};
pub use store::Archive;
pub use train::Frobenius;
pub use train::TensorTrain;
