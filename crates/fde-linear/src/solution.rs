//! A solution and its report.

use std::ops::Deref;

use crate::{Error, GridFunction, Method, Result};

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
    /// Empty unless the caller chose them.
    pub(crate) names: Vec<String>,
    pub(crate) order_and_mass: Option<(f64, f64)>,
    pub(crate) report: Report,
}

impl Solution {
    /// The components of `y`: one, unless the equation is a system.
    pub fn components(&self) -> &[GridFunction] {
        &self.components
    }

    /// The names of the components: `y`, or `y1`, `y2`, …, unless others were given.
    pub fn names(&self) -> Vec<String> {
        match self.components.len() {
            _ if !self.names.is_empty() => self.names.clone(),
            1 => vec!["y".into()],
            count => (1..=count).map(|k| format!("y{k}")).collect(),
        }
    }

    /// Names the components. [`Self::save`] keeps the names.
    ///
    /// # Errors
    /// Unless each component gets one name, made of letters, digits and `_`.
    pub fn with_names(self, names: Vec<String>) -> Result<Self> {
        let count = self.components.len();
        let is_word = |name: &String| {
            !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_')
        };
        Error::require(
            names.len() == count && names.iter().all(is_word),
            "names",
            &names,
            format_args!("{count} words of letters, digits and `_`"),
        )?;
        Ok(Self { names, ..self })
    }

    /// Puts a front end's warnings about the input first in the report, so that they are stored too.
    #[doc(hidden)]
    #[must_use]
    pub fn with_warnings(mut self, warnings: Vec<String>) -> Self {
        self.report.warnings.splice(..0, warnings);
        self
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
