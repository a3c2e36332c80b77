//! A solution and its report.

use std::fmt;
use std::sync::Arc;

use crate::{Error, Method, Result};

/// How a solution was found, and what to know before trusting it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The method that ran.
    pub method: Method,
    /// The time that it took.
    pub seconds: f64,
    /// The steps taken. The graded mesh of [`Method::Hybrid`] has fewer than were asked for.
    pub steps: u64,
    /// For advection: the points in the sums of one step, over all the rows.
    pub nodes_per_step: Option<u64>,
    /// For [`Method::Sine`]: the modes that the data excite.
    pub modes: Option<usize>,
    /// For [`Method::Sine`]: the scalar equations that were solved for them.
    pub solves: Option<usize>,
    /// For [`Method::Sine`]: the tolerance that was met.
    pub tol: Option<f64>,
    /// For [`Method::Sine`]: the estimated largest distance from the exact discrete solution, in the
    /// units of [`Options::tol`](crate::Options::tol). It leaves out the error of the discretisation.
    pub error_estimate: Option<f64>,
    /// Signs of trouble in this run.
    pub warnings: Vec<String>,
}

impl Report {
    pub(crate) fn new(method: Method, steps: u64) -> Self {
        Self {
            method,
            seconds: 0.0,
            steps,
            nodes_per_step: None,
            modes: None,
            solves: None,
            tol: None,
            error_estimate: None,
            warnings: Vec::new(),
        }
    }
}

/// The form in which a method keeps `u`.
pub(crate) trait Field: Send + Sync {
    /// At every point, for a time of the run.
    fn profile(&self, t: f64) -> Result<Vec<f64>>;

    fn times(&self) -> Option<&[f64]>;
}

/// The field `u(x, t)`. Cloning it shares the values.
#[derive(Clone)]
pub struct Solution {
    pub(crate) points: Vec<f64>,
    pub(crate) t_end: f64,
    pub(crate) field: Arc<dyn Field>,
    pub(crate) report: Report,
}

impl Solution {
    /// The `M + 1` grid points in space, both ends included.
    pub fn points(&self) -> &[f64] {
        &self.points
    }

    /// The times of the mesh that were kept, from 0 on. [`Method::Sine`] has too many to list.
    pub fn times(&self) -> Option<&[f64]> {
        self.field.times()
    }

    /// `u` at each of the [points](Self::points). Between two steps it is linear in time, or the
    /// function that a collocation method fitted. It costs `O(M)`, or `O(log M·(M + log N))` for the sine method.
    ///
    /// # Errors
    /// If the time is outside the run, or was not [kept](crate::Options::output_times).
    pub fn profile(&self, t: f64) -> Result<Vec<f64>> {
        let expected = format_args!("from 0 to {:?}", self.t_end);
        Error::require((0.0..=self.t_end).contains(&t), "t", t, expected)?;
        let profile = self.field.profile(t)?;
        if profile.iter().all(|value| value.is_finite()) {
            Ok(profile)
        } else {
            Err(Error::Overflow)
        }
    }

    /// `u` at any places at one time, linear between the grid points. It costs one profile.
    ///
    /// # Errors
    /// Those of [`Self::profile`], and a place outside the domain.
    pub fn profile_at(&self, places: &[f64], t: f64) -> Result<Vec<f64>> {
        let (profile, points) = (self.profile(t)?, &self.points);
        let length = points[points.len() - 1];
        let value = |&x: &f64| {
            let expected = format_args!("from 0 to {length:?}");
            Error::require((0.0..=length).contains(&x), "x", x, expected)?;
            let after = points.partition_point(|&point| point < x).max(1);
            let share = (x - points[after - 1]) / (points[after] - points[after - 1]);
            Ok((1.0 - share) * profile[after - 1] + share * profile[after])
        };
        places.iter().map(value).collect()
    }

    /// `u(x, t)`: [`Self::profile_at`] at one place.
    ///
    /// # Errors
    /// Those of [`Self::profile_at`].
    pub fn at(&self, x: f64, t: f64) -> Result<f64> {
        Ok(self.profile_at(&[x], t)?[0])
    }

    /// How it was found, and what to know before trusting it.
    pub fn report(&self) -> &Report {
        &self.report
    }
}

impl fmt::Debug for Solution {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Solution")
            .field("points", &self.points.len())
            .field("t_end", &self.t_end)
            .field("report", &self.report)
            .finish_non_exhaustive()
    }
}

pub(crate) fn max_abs(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |max, value| value.abs().max(max))
}
