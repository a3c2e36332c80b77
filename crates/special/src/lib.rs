//! Special functions for fractional calculus.

mod zeta;

pub use zeta::zeta;
