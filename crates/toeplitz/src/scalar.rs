//! The two number types that the engine computes with.

use std::fmt::Debug;
use std::iter::Sum;
use std::ops::{Div, Mul, Neg};

use num_complex::Complex64;
use num_traits::NumAssign;

pub(crate) mod sealed {
    pub trait Sealed: bytemuck::Pod {}
    impl Sealed for f64 {}
    impl Sealed for num_complex::Complex64 {}
}

/// Within a factor of √2 of the modulus, and cheaper.
#[inline]
pub(crate) fn height<T: Scalar>(x: T) -> f64 {
    x.into().l1_norm()
}

/// A real (`f64`) or complex ([`Complex64`]) number. The trait is sealed.
pub trait Scalar:
    sealed::Sealed
    + NumAssign
    + Copy
    + Debug
    + Send
    + Sync
    + Sum
    + From<f64>
    + Into<Complex64>
    + Neg<Output = Self>
    + Mul<f64, Output = Self>
    + Div<f64, Output = Self>
    + 'static
{
    /// The absolute value. It is finite only if the number is.
    fn modulus(self) -> f64;
    /// The square of the absolute value.
    fn modulus_squared(self) -> f64;
    /// The complex conjugate.
    fn conjugate(self) -> Self;
    /// The number closest to `z`: its real part for `f64`.
    fn nearest(z: Complex64) -> Self;
}

impl Scalar for f64 {
    #[inline]
    fn modulus(self) -> f64 {
        self.abs()
    }
    #[inline]
    fn modulus_squared(self) -> f64 {
        self * self
    }
    #[inline]
    fn conjugate(self) -> Self {
        self
    }
    #[inline]
    fn nearest(z: Complex64) -> Self {
        z.re
    }
}

impl Scalar for Complex64 {
    #[inline]
    fn modulus(self) -> f64 {
        self.norm()
    }
    #[inline]
    fn modulus_squared(self) -> f64 {
        self.norm_sqr()
    }
    #[inline]
    fn conjugate(self) -> Self {
        self.conj()
    }
    #[inline]
    fn nearest(z: Complex64) -> Self {
        z
    }
}

/// `x / y`, without the square of `y` that overflows in a plain complex division.
#[inline]
pub(crate) fn divide<T: Scalar>(x: T, y: T) -> T {
    let modulus = y.modulus();
    x * (y.conjugate() / modulus) / modulus
}

/// How many doubles make one `T`.
pub(crate) const fn parts<T: Scalar>() -> usize {
    size_of::<T>() / size_of::<f64>()
}
