//! The flags for the parameters that collocation methods carry.

use qvolt_fde_nonlinear::Method;
use qvolt_fde_nonlinear::collocation::Points;

use crate::failure::{Result, refuse};
use crate::numbers::{real, size};

const POINTS_HELP: &str =
    "Where the equation is made to hold [default: radau for hybrid, gauss for euler-polynomial]";

/// Those that `ode` and `pde` share.
#[derive(clap::Args)]
pub struct CellArgs {
    /// hybrid, nonpolynomial: the order in time, from 1 to 8 [default: 4 and 2]
    #[arg(long, value_name = "M", value_parser = size, allow_negative_numbers = true)]
    order: Option<usize>,
    /// Where the equation is made to hold [default: radau for hybrid]
    #[arg(long, value_name = "KIND")]
    collocation_points: Option<Kind>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Collocation")]
#[command(mut_arg("collocation_points", |arg| arg.help(POINTS_HELP)))]
pub struct CollocationArgs {
    #[command(flatten)]
    cells: CellArgs,
    /// chebyshev, chebyshev-full, euler-polynomial: the degree [default: 2, 4, the steps up to 64]
    #[arg(long, value_name = "P", value_parser = size, allow_negative_numbers = true)]
    degree: Option<usize>,
    /// euler-polynomial: project the integral on the polynomials, as an operational matrix does
    #[arg(long)]
    projected: bool,
    /// kernelized: the smoothness of the kernel [default: the highest well-conditioned one up to 6]
    #[arg(long, value_name = "R", allow_negative_numbers = true)]
    smoothness: Option<u32>,
    /// kernelized: the radius of the kernel, in units of time [default: the whole interval]
    #[arg(long, value_name = "T", value_parser = real, allow_hyphen_values = true)]
    support: Option<f64>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    Radau,
    Gauss,
    Equispaced,
    EquispacedRight,
    Ferras,
}

/// Applies a flag that was given. `set` has no result for a method that is not among its `owners`.
fn set<T>(
    method: Option<Method>,
    (flag, owners): (&str, &str),
    value: Option<T>,
    set: impl Fn(Method, T) -> Option<Method>,
) -> Result<Option<Method>> {
    match value.map(|value| set(method?, value)) {
        None => Ok(method),
        Some(None) => refuse!("{flag} belongs to --method {owners}; choose that, or leave it out"),
        Some(changed) => Ok(changed),
    }
}

impl CellArgs {
    pub fn apply(&self, method: Option<Method>) -> Result<Option<Method>> {
        let flag = ("--order", "hybrid or nonpolynomial");
        let method = set(method, flag, self.order, |method, order| match method {
            Method::Hybrid(own) => Some(Method::Hybrid(own.order(order))),
            Method::Nonpolynomial(own) => Some(Method::Nonpolynomial(own.order(order))),
            _ => None,
        })?;
        let points = self.collocation_points.map(|kind| match kind {
            Kind::Radau => Points::Radau,
            Kind::Gauss => Points::Gauss,
            Kind::Equispaced => Points::Equispaced,
            Kind::EquispacedRight => Points::EquispacedRight,
            Kind::Ferras => Points::Ferras,
        });
        let flag = (
            "--collocation-points",
            "hybrid or, in ode, euler-polynomial",
        );
        set(method, flag, points, |method, points| match method {
            Method::Hybrid(own) => Some(Method::Hybrid(own.points(points))),
            Method::EulerPolynomial(own) => Some(Method::EulerPolynomial(own.points(points))),
            _ => None,
        })
    }
}

impl CollocationArgs {
    pub fn apply(&self, method: Option<Method>) -> Result<Option<Method>> {
        let method = self.cells.apply(method)?;
        let flag = ("--degree", "chebyshev, chebyshev-full or euler-polynomial");
        let method = set(method, flag, self.degree, |method, degree| match method {
            Method::Chebyshev(own) => Some(Method::Chebyshev(own.degree(degree))),
            Method::ChebyshevFull(own) => Some(Method::ChebyshevFull(own.degree(degree))),
            Method::EulerPolynomial(own) => Some(Method::EulerPolynomial(own.degree(degree))),
            _ => None,
        })?;
        let (flag, given) = (
            ("--projected", "euler-polynomial"),
            self.projected.then_some(()),
        );
        let method = set(method, flag, given, |method, ()| match method {
            Method::EulerPolynomial(own) => Some(Method::EulerPolynomial(own.projected(true))),
            _ => None,
        })?;
        let flag = ("--smoothness", "kernelized");
        let method = set(method, flag, self.smoothness, |method, r| match method {
            Method::Kernelized(own) => Some(Method::Kernelized(own.smoothness(r))),
            _ => None,
        })?;
        let flag = ("--support", "kernelized");
        set(method, flag, self.support, |method, radius| match method {
            Method::Kernelized(own) => Some(Method::Kernelized(own.support(radius))),
            _ => None,
        })
    }
}
