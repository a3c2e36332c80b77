//! The collocation, spectral, kernel and spline methods.

mod orders;
mod refusals;
mod usage;
