//! The `qvolt` command line: arguments, tables in and out, and plots.
//!
//! It is a library only so that `qvolt-reproduce` can share its output. Nothing here is stable.

#![doc(hidden)]

mod commands;
pub mod failure;
mod forcing;
mod numbers;
pub mod output;
mod points;
pub mod progress;
mod table;
mod view;

use std::process::ExitCode;

use clap::Parser;

use commands::{bench, eval, invert, methods, mittag_leffler, ode, solve, stability};

/// Fractional differential equations and triangular Toeplitz systems, by FFT and QTT
#[derive(Parser)]
#[command(name = "qvolt", version)]
enum Command {
    /// Solve D^alpha y = mass*y + forcing(t), where D^alpha is the Caputo derivative
    #[command(after_help = solve::EXAMPLE)]
    Solve(Box<solve::Args>),
    /// Solve D^alpha y = f(t, y) step by step: one equation, a system, or a multi-term equation
    #[command(after_help = ode::EXAMPLE)]
    Ode(Box<ode::Args>),
    /// Read values from a solution that `solve --save` stored
    Eval(eval::Args),
    /// Invert a lower triangular Toeplitz matrix, given its first column
    Invert(invert::Args),
    /// Evaluate the Mittag-Leffler function E(z) = sum of z^k / Gamma(alpha*k + beta)
    #[command(after_help = mittag_leffler::EXAMPLE)]
    MittagLeffler(mittag_leffler::Args),
    /// List the methods, with their order, cost and limits
    Methods(methods::Args),
    /// Find where a method of `ode` is stable on D^alpha y = lambda*y, in z = lambda*h^alpha
    #[command(after_help = stability::EXAMPLE)]
    Stability(stability::Args),
    /// Compare the methods of `solve`: time, peak memory, ranks and error
    #[command(after_help = bench::EXAMPLE)]
    Bench(Box<bench::Args>),
}

pub fn run() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Solve(args) => solve::run(&args),
        Command::Eval(args) => eval::run(&args),
        Command::Invert(args) => invert::run(&args),
        Command::MittagLeffler(args) => mittag_leffler::run(&args),
        Command::Ode(args) => ode::run(&args),
        Command::Methods(args) => methods::run(&args),
        Command::Stability(args) => stability::run(&args),
        Command::Bench(args) => bench::run(&args),
    };
    outcome.map_or_else(failure::Failure::report, |()| ExitCode::SUCCESS)
}
