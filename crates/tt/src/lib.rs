//! Tensor trains and quantized tensor trains.

mod error;
mod linalg;
mod matrix;
mod store;
mod train;

pub use error::{Error, Result};
pub use linalg::Scalar;
pub use num_complex::Complex64;
pub use store::Archive;
pub use train::Frobenius;
pub use train::TensorTrain;
