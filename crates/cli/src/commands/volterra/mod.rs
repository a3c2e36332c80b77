//! `qvolt volterra`: a convolution equation with any kernel.

mod kernel;

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use qvolt_fde_linear::{Error, Forcing, Method, VolterraProblem};

use super::remedies::remedied;
use super::solve::{SolverArgs, inputs};
use crate::failure::{Failure, Result, refuse};
use crate::forcing::{check_breakpoints, forcing_of, formula_in_t};
use crate::numbers::real;
use crate::output::units;
use crate::samples::{GridArgs, SampleArgs};
use crate::table::Choice;
use crate::view::About;
use kernel::KernelArgs;

pub const EXAMPLE: &str = "\
Examples:
  qvolt volterra --kernel '-exp(-t)/sqrt(t)' --rhs 1 --t-end 10 --steps 2^28
  qvolt volterra --first-kind --kernel '1/sqrt(t)' --rhs 't' --t-end 1 --steps 2^16
  qvolt volterra --kernel-file kernel.csv --exponent 0.5 --rhs 'sin(t)'";

#[derive(clap::Args)]
#[command(mut_args = without_other_methods)]
pub struct Args {
    #[command(flatten)]
    kernel: KernelArgs,
    /// The right-hand side, as a formula in t
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    #[arg(required_unless_present = "rhs_file")]
    rhs: Option<String>,
    /// The right-hand side as a table, with a row for each grid point; `-` is standard input
    #[arg(long, value_name = "FILE")]
    #[arg(conflicts_with_all = ["rhs", "breakpoints"])]
    rhs_file: Option<PathBuf>,
    /// Times at which the right-hand side jumps, kinks or has a narrow peak
    #[arg(long, value_name = "T,..", value_delimiter = ',', value_parser = real)]
    #[arg(allow_hyphen_values = true)]
    breakpoints: Vec<f64>,
    /// Solve Abel's equation instead: the integral of kernel(t-s)*y(s) equals rhs(t)
    #[arg(long)]
    first_kind: bool,
    /// A constant for the formulas; repeat the flag for more
    #[arg(long, value_name = "NAME=VALUE")]
    param: Vec<String>,
    #[command(flatten)]
    grid: GridArgs,
    #[command(flatten)]
    samples: SampleArgs,
    #[command(flatten)]
    solver: SolverArgs,
}

/// Narrows the flags that are shared with `solve`.
fn without_other_methods(arg: clap::Arg) -> clap::Arg {
    let methods =
        PossibleValuesParser::new([Method::Auto, Method::Fft, Method::Qtt].map(Method::name));
    match arg.get_id().as_str() {
        "method" => arg
            .help("Dense (fft) or compressed (qtt)")
            .value_parser(methods.try_map(|name| name.parse::<Method>())),
        "tol" => arg.help("The error allowed at any index, relative to max|y| [default: 1e-10]"),
        "column" => arg.help("The column of --rhs-file, by name or by number from 1"),
        _ => arg,
    }
}

pub fn run(args: &Args) -> Result<()> {
    let mut files = inputs([args.kernel.file(), args.rhs_file.as_deref()])?;
    let kernel = (args.kernel).read(&args.grid, &args.samples, args.rhs_file.is_some())?;
    let choice = Choice {
        names: &["rhs", "g"],
        ..args.samples.choice()
    };
    let read = |path: &PathBuf| args.grid.read("--rhs-file", path, &args.samples, &choice);
    let rhs = args.rhs_file.as_ref().map(read).transpose()?;
    let tables: Vec<_> = kernel.iter().chain(&rhs).collect();
    if tables.is_empty() {
        (args.samples).refuse_without("--kernel-file or --rhs-file", false)?;
    }
    if matches!(tables[..], [a, b] if a.origin == b.origin) && choice.columns.is_none() {
        refuse!(
            "--kernel-file and --rhs-file would read one column; add the other, or choose with \
             --kernel-column and --column"
        );
    }
    let grid = args.grid.resolve(&tables)?;
    let mut notes: Vec<_> = tables.iter().map(|table| table.origin.clone()).collect();
    let solver = args.solver.check(grid, &mut files)?;

    let kernel = args.kernel.build(kernel, grid, &args.param)?;
    let rhs = match rhs {
        Some(mut samples) => Forcing::samples(samples.columns.remove(0)),
        None => {
            check_breakpoints("--breakpoints", &args.breakpoints, grid.t_end())?;
            let text = args.rhs.as_deref().unwrap_or_default();
            forcing_of(
                formula_in_t("--rhs", text, &args.param)?,
                &args.breakpoints,
                grid.t_end(),
            )
        }
    };
    let exponent = kernel.exponent();
    let singular = exponent.filter(|&exponent| exponent > 0.0).map(units::real);
    notes.extend(singular.map(|exponent| format!("the kernel starts like t^-{exponent}")));
    let (kind, make): (_, fn(_, _, _, _) -> VolterraProblem) = match args.first_kind {
        true => ("first", VolterraProblem::first_kind),
        false => ("second", VolterraProblem::second_kind),
    };
    let solution = solver.solve(Box::new(make(kernel, rhs, grid.t_end(), grid.steps())));
    let about = About {
        title: Some(format!("Volterra equation of the {kind} kind")),
        fields: vec![
            ("first_kind", args.first_kind.into()),
            ("exponent", exponent.into()),
        ],
    };
    solver.deliver(&solution.map_err(explain)?, notes, about)
}

/// The remedies that differ from those of `solve`.
fn explain(error: Error) -> Failure {
    let remedy = match error {
        Error::ForcingNotFinite { .. } => "make --rhs finite at every grid point, t = 0 included",
        Error::OutOfMemory { .. } => "use --method qtt, or lower --steps",
        Error::Overflow => "lower --t-end, or scale --rhs down",
        Error::ToleranceNotMet { .. } | Error::Breakdown(_) => {
            "raise --tol, try another --method, or lower --t-end if the kernel or a mode outgrows y"
        }
        _ => return error.into(),
    };
    remedied(&error, remedy)
}
