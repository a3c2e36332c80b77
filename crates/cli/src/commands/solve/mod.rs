//! `qvolt solve`: linear fractional equations.

mod equation;
mod matrix;
mod solver;

use crate::failure::Result;
use crate::forcing::ForcingArgs;
use crate::samples::GridArgs;
use crate::view::About;
use equation::EquationArgs;
pub use solver::{SolverArgs, inputs, method_parser};

pub const EXAMPLE: &str = "\
Examples:
  qvolt solve --alpha 0.8 --mass -1 --y0 1 --forcing 't^0.75' --t-end 10 --steps 2^28
  qvolt solve --alpha 1.5 --mass -1+2i --y0 1 --dy0 0 --t-end 10 --steps 2^28
  qvolt solve --alpha 0.9,0.5 --matrix '-1,1;0,-1' --y0 0,1 --forcing 'sin(t)' --forcing 0 \\
              --t-end 10 --steps 2^28
  qvolt solve --alpha 2,1.5,0 --coefficients 1,1,1 --y0 1 --dy0 1 --forcing '1+t' \\
              --t-end 5 --steps 2^28";

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    equation: EquationArgs,
    #[command(flatten)]
    grid: GridArgs,
    #[command(flatten)]
    forcing: ForcingArgs,
    #[command(flatten)]
    solver: SolverArgs,
}

pub fn run(args: &Args) -> Result<()> {
    let (matrix_file, forcing_file) = (args.equation.matrix_file(), args.forcing.file());
    let mut files = inputs([matrix_file, forcing_file])?;
    let form = args.equation.form(args.forcing.samples.table.decimal)?;
    let given = (args.forcing).load(&args.grid, &form.forcing_counts(), matrix_file.is_some())?;
    let solver = args.solver.check(given.grid, &mut files)?;

    let solution = solver.solve(form.equation(given.grid, given.forcings))?;
    let mut solution = solution.with_warnings(Vec::from_iter(form.warning.clone()));
    if let Some(names) = form.names() {
        solution = solution.with_names(names)?;
    }
    let about = form.about().unwrap_or_else(|| About::stored(&solution));
    solver.deliver(&solution, given.origin, about)
}
