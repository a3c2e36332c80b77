//! A module for each subcommand.

pub mod bench;
mod collocation;
pub mod completions;
pub mod derivative;
pub mod eval;
pub mod invert;
pub mod methods;
pub mod mittag_leffler;
pub mod ode;
pub mod pde;
mod remedies;
pub mod solve;
pub mod stability;
pub mod volterra;
