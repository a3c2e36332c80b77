//! The grid, the method and its parameters.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use qvolt_fde_nonlinear::Method as Stepping;
use qvolt_fde_pde::{Method, Options, Thinning};

use crate::commands::collocation::CellArgs;
use crate::failure::{Result, refuse};
use crate::numbers::{count, real, size};

#[derive(clap::Args)]
#[command(next_help_heading = "Solver")]
pub struct SolverArgs {
    /// The number of equal intervals in space
    #[arg(long, value_name = "M", default_value = "256", value_parser = size)]
    #[arg(allow_negative_numbers = true)]
    intervals: usize,
    /// The number of steps in time, such as 1000 or 2^28
    #[arg(long, value_name = "N", value_parser = count, allow_negative_numbers = true)]
    pub steps: u64,
    /// [default: uniform for advection; sine for diffusion, or hybrid if the forcing is not a sum
    /// of products]
    #[arg(long, value_name = "NAME", value_parser = method_parser())]
    pub method: Option<Method>,
    /// sine: the error allowed, relative to the sum of the peaks of the modes [default: 1e-10]
    #[arg(long, value_parser = real, allow_hyphen_values = true)]
    tol: Option<f64>,
    /// equal-height, equal-area: the change of the kernel, or the area under it, between two nodes
    /// [default: the length of an interval]
    #[arg(long, value_name = "TOL", value_parser = real, allow_hyphen_values = true)]
    mesh_tol: Option<f64>,
    #[command(flatten)]
    cells: CellArgs,
}

fn method_parser() -> impl TypedValueParser<Value = Method> {
    PossibleValuesParser::new(Method::ALL.iter().map(|method| method.name()))
        .try_map(|name| name.parse::<Method>())
}

impl SolverArgs {
    pub fn options(&self) -> Result<Options> {
        let stepping = match self.method {
            Some(Method::Hybrid(own)) => Some(Stepping::Hybrid(own)),
            Some(Method::Nonpolynomial(own)) => Some(Stepping::Nonpolynomial(own)),
            _ => None,
        };
        let method = match (self.method, self.cells.apply(stepping)?, self.mesh_tol) {
            (Some(Method::EqualHeight(own)), _, tol) => Some(Method::EqualHeight(
                tol.into_iter().fold(own, Thinning::mesh_tol),
            )),
            (Some(Method::EqualArea(own)), _, tol) => Some(Method::EqualArea(
                tol.into_iter().fold(own, Thinning::mesh_tol),
            )),
            (.., Some(_)) => {
                refuse!("--mesh-tol thins a mesh; add --method equal-height or equal-area")
            }
            (_, Some(Stepping::Hybrid(own)), _) => Some(Method::Hybrid(own)),
            (_, Some(Stepping::Nonpolynomial(own)), _) => Some(Method::Nonpolynomial(own)),
            (method, ..) => method,
        };
        let options = Options::new(self.intervals, self.steps);
        let options = method.into_iter().fold(options, Options::method);
        Ok(self.tol.into_iter().fold(options, Options::tol))
    }
}
