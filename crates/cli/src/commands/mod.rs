//! A module for each subcommand.

pub mod bench;
pub mod eval;
pub mod invert;
mod remedies;
pub mod solve;
