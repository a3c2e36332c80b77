//! The nonlinear solvers against closed forms, plain sums and the papers' tables.

mod faults;
mod histories;
mod models;
mod orders;
mod problems;
mod published;
mod regions;
mod rows;
mod usage;
mod weights;
