//! The nonlinear solvers against closed forms and plain sums.

mod adaptive;
mod collocation;
mod faults;
mod histories;
mod models;
mod orders;
mod problems;
mod regions;
mod usage;
mod weights;
