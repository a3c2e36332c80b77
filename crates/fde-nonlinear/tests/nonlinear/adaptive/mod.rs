//! The adaptive solver, the exponential history and the diffusive representations.

mod accuracy;
mod cases;
mod delays;
mod diffusive;
mod doubts;
mod events;
mod failures;
mod history;
mod random;
