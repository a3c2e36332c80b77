//! The collocation, spectral, kernel and spline methods.

#[allow(dead_code)]
#[path = "../nonlinear/models.rs"]
mod models;

mod orders;
mod refusals;
mod usage;
