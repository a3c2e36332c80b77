//! A module for each subcommand.

pub mod bench;
pub mod eval;
pub mod invert;
pub mod mittag_leffler;
mod remedies;
pub mod solve;
