//! Tensor trains and quantized tensor trains.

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
pub use num_complex::Complex64;
pub use operator::Operator;
pub use qtt::{Fourier, Inversion, Qtt, Span};
pub use store::Archive;
pub use train::Frobenius;
pub use train::TensorTrain;
