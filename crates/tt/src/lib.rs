//! Tensor trains and quantized tensor trains.

mod compress;
mod cross;
mod error;
mod linalg;
mod matrix;
mod qtt;
mod train;

pub use compress::Entrywise;
pub use cross::{Approximation, Cross, Stop};
pub use error::{Error, Result};
pub use linalg::Scalar;
pub use num_complex::Complex64;
pub use qtt::{Inversion, Qtt, Span};
pub use train::Frobenius;
pub use train::TensorTrain;
