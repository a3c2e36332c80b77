//! A solution and its report.

use std::ops::Deref;

use crate::{GridFunction, Method};

/// How a solution was found, and how good it is.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The method that delivered; never [`Method::Auto`].
    pub method: Method,
    /// The time that the solve took, its check included.
    pub seconds: f64,
    /// The tolerance that was met, if there was one.
    pub tol: Option<f64>,
    /// The estimated largest distance from the exact discrete solution, relative to `max_abs`. It
    /// does not include the error of the discretisation.
    pub error_estimate: f64,
    /// The largest residual of the discrete equation at sample indices on every scale, relative to
    /// `max_abs` times the row sum. It comes from exact sums that take no part in the solve.
    pub residual: f64,
    /// `max|y|`. For a compressed solution this is the largest value that a search found.
    pub max_abs: f64,
    /// The largest rank of the kernel, the forcing and the solution, for the QTT methods.
    pub max_rank: Option<usize>,
    /// How many numbers the solution holds.
    pub stored_values: u64,
    /// At how many grid points the forcing was read.
    pub forcing_evaluations: u64,
    /// What a user should know before trusting the result.
    pub warnings: Vec<String>,
}

/// A solved problem. It dereferences to the [`GridFunction`] `y`, which has the methods for reading
/// and summing it. For a system that is the first of the [components](Self::components).
#[derive(Clone, Debug)]
pub struct Solution {
    pub(crate) components: Vec<GridFunction>,
    pub(crate) order_and_mass: Option<(f64, f64)>,
    pub(crate) report: Report,
}

impl Solution {
    /// The components of `y`: one, unless the equation is a system.
    pub fn components(&self) -> &[GridFunction] {
        &self.components
    }

    /// The order, if the equation was a [`Problem`](crate::Problem).
    pub fn alpha(&self) -> Option<f64> {
        self.order_and_mass.map(|(alpha, _)| alpha)
    }

    /// The mass, if the equation was a [`Problem`](crate::Problem).
    pub fn mass(&self) -> Option<f64> {
        self.order_and_mass.map(|(_, mass)| mass)
    }

    /// How it was found, and how good it is.
    pub fn report(&self) -> &Report {
        &self.report
    }
}

impl Deref for Solution {
    type Target = GridFunction;

    fn deref(&self) -> &GridFunction {
        &self.components[0]
    }
}
