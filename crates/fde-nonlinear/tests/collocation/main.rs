//! The collocation, spectral, kernel and spline methods.

#[allow(dead_code)]
#[path = "../nonlinear/models.rs"]
mod models;
#[allow(dead_code)]
#[path = "../nonlinear/rows.rs"]
mod rows;

mod orders;
mod published;
mod refusals;
mod usage;
