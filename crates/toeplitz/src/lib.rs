//! Products, inverses and solves of lower triangular Toeplitz matrices by FFT.

mod scalar;

pub use num_complex::Complex64;
pub use scalar::Scalar;
