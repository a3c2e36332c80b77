//! A module for each subcommand.

pub mod bench;
pub mod derivative;
pub mod eval;
pub mod invert;
pub mod methods;
pub mod mittag_leffler;
pub mod ode;
mod remedies;
pub mod solve;
pub mod stability;
pub mod volterra;
