//! `qvolt ode`: nonlinear equations, to a tolerance or on equal steps.

mod equations;
mod events;
mod figures;
mod solver;
mod view;

use qvolt_fde_nonlinear::{Cause, Error, solve};

use crate::failure::{Failure, Result};
use crate::progress;
use equations::EquationArgs;
use solver::SolverArgs;
use view::ViewArgs;

pub const EXAMPLE: &str = "\
Examples:
  qvolt ode --alpha 0.5 --rhs 'sin(t) - y^3' --y0 1 --t-end 10
  qvolt ode --alpha 0.8,0.7 --rhs '1-4*y1+y1^2*y2' --rhs '3*y1-y1^2*y2' --y0 1.2,2.8 \\
            --t-end 100 --tol 1e-6 --plot y.svg --phase-plot cycle.svg
  qvolt ode --alpha 2 --rhs '1 + t - D(1.5) - y' --y0 1 --dy0 1 --t-end 2 --steps 100
  qvolt ode --alpha 0.9 --rhs '2*y*(1 - y(t-1))' --y0 0.5 --t-end 30 --event 'y - 2; stop'";

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    equations: EquationArgs,
    #[command(flatten)]
    solver: SolverArgs,
    #[command(flatten)]
    view: ViewArgs,
}

/// Here the library's callbacks are the user's formulas.
fn failure(error: Error) -> Failure {
    if let Error::Stopped(stop) = &error
        && let Cause::Callback(fault) = &stop.cause
    {
        return Failure::NotDelivered(format!("after t = {:?}, {fault}", stop.time));
    }
    error.into()
}

pub fn run(args: &Args) -> Result<()> {
    let equations = args.equations.compile(args.solver.mesh().is_adaptive)?;
    let options = args.solver.options(&equations)?;
    let view = args.view.check(&equations, args.solver.mesh())?;
    let options = view
        .thin(options)
        .progress(progress::solving(args.view.output.quiet));
    let outcome = solve(&equations.problem, &options);
    drop(options);
    match outcome {
        Ok(solution) => view.show(&solution, None),
        Err(error) => {
            let shown = (error.solution_so_far()).map(|so_far| view.show(so_far, Some(&error)));
            match shown {
                None | Some(Ok(()) | Err(Failure::PipeClosed)) => Err(failure(error)),
                Some(Err(other)) => Err(Failure::NotDelivered(format!("{error}\nand {other}"))),
            }
        }
    }
}
