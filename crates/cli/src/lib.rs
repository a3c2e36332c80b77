//! The `qvolt` command line: arguments, tables in and out, and plots.
//!
//! It is a library only so that `qvolt-reproduce` and the fuzzer can reach it. Nothing here is stable.

#![doc(hidden)]

mod commands;
pub mod failure;
mod forcing;
mod numbers;
pub mod output;
mod points;
pub mod progress;
mod samples;
pub mod table;
mod view;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use commands::{bench, eval, invert, methods, mittag_leffler, ode, pde, solve, stability};
use commands::{completions, derivative, volterra};

/// Fractional differential equations and triangular Toeplitz systems, by FFT and QTT
#[derive(Parser)]
#[command(name = "qvolt", version)]
enum Command {
    /// Solve D^alpha y = mass*y + forcing(t), with the Caputo derivative: one linear equation, a
    /// system, or a multi-term equation
    #[command(after_help = solve::EXAMPLE)]
    Solve(Box<solve::Args>),
    /// Solve D^alpha y = f(t, y) step by step: one equation, a system, or a multi-term equation
    #[command(after_help = ode::EXAMPLE)]
    Ode(Box<ode::Args>),
    /// Solve time-fractional diffusion or space-fractional advection for u(x, t)
    #[command(after_help = pde::EXAMPLE)]
    Pde(Box<pde::Args>),
    /// Solve y(t) = rhs(t) + the integral of kernel(t-s)*y(s) from 0 to t, or Abel's equation
    #[command(after_help = volterra::EXAMPLE)]
    Volterra(Box<volterra::Args>),
    /// Take a fractional derivative (Caputo's by default) or integral of the samples in a file
    #[command(after_help = derivative::EXAMPLE)]
    Derivative(Box<derivative::Args>),
    /// Read values from a solution that `solve --save` or `volterra --save` stored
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
    /// Print the script that completes commands and flags in a shell
    #[command(after_help = completions::EXAMPLE)]
    Completions(completions::Args),
}

pub fn run() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Solve(args) => solve::run(&args),
        Command::Volterra(args) => volterra::run(&args),
        Command::Derivative(args) => derivative::run(&args),
        Command::Eval(args) => eval::run(&args),
        Command::Invert(args) => invert::run(&args),
        Command::MittagLeffler(args) => mittag_leffler::run(&args),
        Command::Ode(args) => ode::run(&args),
        Command::Pde(args) => pde::run(&args),
        Command::Methods(args) => methods::run(&args),
        Command::Stability(args) => stability::run(&args),
        Command::Bench(args) => bench::run(&args),
        Command::Completions(args) => completions::run(&args, Command::command()),
    };
    outcome.map_or_else(failure::Failure::report, |()| ExitCode::SUCCESS)
}
