//! `qvolt solve`: a linear fractional equation.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use qvolt_fde_linear::{Grid, Method, Options, Problem};

use crate::failure::Result;
use crate::forcing::ForcingArgs;
use crate::numbers::{count, real};
use crate::output::Files;
use crate::progress;
use crate::view::ViewArgs;

pub const EXAMPLE: &str = "\
Example:
  qvolt solve --alpha 0.8 --mass -1 --y0 1 --forcing 't^0.75' --t-end 10 --steps 2^28";

#[derive(clap::Args)]
pub struct Args {
    /// The order of the derivative, between 0 and 1
    #[arg(long, value_parser = real, allow_hyphen_values = true)]
    alpha: f64,
    /// The coefficient of y; a negative one gives decay
    #[arg(long, default_value = "0", value_parser = real, allow_hyphen_values = true)]
    mass: f64,
    /// The value at t = 0
    #[arg(long, default_value = "0", value_parser = real, allow_hyphen_values = true)]
    y0: f64,
    /// The last time; it may come from --forcing-file
    #[arg(long, value_name = "T", value_parser = real, allow_hyphen_values = true)]
    #[arg(required_unless_present = "forcing_file")]
    t_end: Option<f64>,
    /// The number of steps, such as 1000, 2^28 or 1e6; it may come from --forcing-file
    #[arg(long, value_name = "N", value_parser = count, allow_negative_numbers = true)]
    #[arg(required_unless_present = "forcing_file")]
    steps: Option<u64>,
    #[command(flatten)]
    forcing: ForcingArgs,
    #[command(flatten)]
    solver: SolverArgs,
    #[command(flatten)]
    view: ViewArgs,
    /// Store the whole solution, as .npz, for `qvolt eval`
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Solver")]
struct SolverArgs {
    /// Dense (fft), compressed (qtt), or compressed with no inversion (qtt-symbol, the fastest
    /// for many steps); the Bini variants are approximate
    #[arg(long, default_value_t = Method::Auto, value_parser = method_parser())]
    method: Method,
    /// The error allowed at any index, relative to max|y| [default: 1e-10; none for Bini]
    #[arg(long, value_parser = real, allow_hyphen_values = true)]
    tol: Option<f64>,
    /// The rank at which a compressed method gives up
    #[arg(long, value_name = "R", allow_negative_numbers = true)]
    max_rank: Option<usize>,
}

pub fn method_parser() -> impl TypedValueParser<Value = Method> {
    PossibleValuesParser::new(Method::ALL.iter().map(Method::to_string))
        .try_map(|name| name.parse::<Method>())
}

impl SolverArgs {
    fn options(&self, quiet: bool) -> Options {
        let mut options = (Options::new().method(self.method)).progress(progress::solving(quiet));
        if let Some(tol) = self.tol {
            options = options.tol(tol);
        }
        if let Some(max_rank) = self.max_rank {
            options = options.max_rank(max_rank);
        }
        options
    }
}

pub fn run(args: &Args) -> Result<()> {
    let given = args.forcing.load(args.t_end, args.steps)?;
    let (t_end, steps) = (given.t_end, given.steps);
    let mut files = Files::reading(args.forcing.file());
    let view = args.view.check(Grid::new(t_end, steps)?, &mut files)?;
    let store = args
        .save
        .as_ref()
        .map(|path| files.claim("--save", path))
        .transpose()?;

    let problem = Problem::new(args.alpha, t_end, steps)
        .mass(args.mass)
        .y0(args.y0)
        .forcing(given.forcing);
    let solution = qvolt_fde_linear::solve(&problem, &args.solver.options(args.view.output.quiet))?;
    drop(problem);

    if let Some(store) = store {
        solution.save(store.path())?;
    }
    if let Some(origin) = given.origin {
        view.output.summarise(&origin);
    }
    view.show(&solution)
}
