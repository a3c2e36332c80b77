//! The `qvolt` binary, run as a user runs it.

mod bad_input;
mod bench;
mod collocation;
mod completions;
mod coupled;
mod derivative;
mod docs;
mod invert;
mod methods;
mod mittag_leffler;
mod ode;
mod ode_adaptive;
mod ode_failures;
mod output;
mod pde;
mod pulses;
mod report_keys;
mod solve;
mod stability;
mod support;
mod volterra;
