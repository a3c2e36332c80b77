//! The adaptive solver, the exponential history and the diffusive representations.

mod accuracy;
mod cases;
mod delays;
mod diffusive;
mod doubts;
mod events;
mod failures;
mod history;
#[allow(dead_code, reason = "the other test target uses the rest")]
#[path = "../nonlinear/models.rs"]
mod models;
mod random;
