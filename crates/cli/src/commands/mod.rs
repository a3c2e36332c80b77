//! A module for each subcommand.

pub mod eval;
pub mod invert;
mod remedies;
pub mod solve;
