//! The nonlinear solvers against closed forms and plain sums.

mod faults;
mod histories;
mod models;
mod orders;
mod problems;
mod regions;
mod usage;
mod weights;
