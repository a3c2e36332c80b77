//! `qvolt pde`: fractional advection and diffusion in one space dimension.

mod equation;
mod figure;
mod separate;
mod solver;
mod view;

use qvolt_fde_linear::Grid;
use qvolt_fde_pde::solve;

use crate::failure::Result;
use crate::progress;
use equation::EquationArgs;
use solver::SolverArgs;
use view::ViewArgs;

pub const EXAMPLE: &str = "\
Examples:
  qvolt pde diffusion --alpha 0.5 --initial 'x*(1-x)' --forcing 'x*sin(t)' --t-end 10 \\
            --intervals 256 --steps 2^28 --plot u.png
  qvolt pde advection --alpha 0.8 --left 'sin(4*t)^2' --t-end 3 --intervals 4096 --steps 1000";

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    equation: EquationArgs,
    #[command(flatten)]
    solver: SolverArgs,
    #[command(flatten)]
    view: ViewArgs,
}

pub fn run(args: &Args) -> Result<()> {
    let problem = args.equation.compile(args.solver.method)?;
    let time = Grid::new(args.equation.t_end, args.solver.steps)?;
    let view = args.view.check(&args.equation, time)?;
    let mut options = args.solver.options()?;
    if let Some(times) = view.times_read() {
        options = options.output_times(&times);
    }
    let options = options.progress(progress::solving(args.view.output.quiet));
    let solution = solve(&problem, &options)?;
    drop(options);
    view.show(&solution)
}
