//! Time-fractional diffusion, with central differences in space.

mod ladder;
mod lines;
mod modes;
mod scalar;
mod sine;

pub(crate) use self::lines::Lines;
pub(crate) use self::modes::Modes;
use crate::solve::Job;
use crate::{Boundary, Result};

/// The equations `D^α u_i = coupling·(u_(i−1) − 2u_i + u_(i+1)) + f_i` of the interior points.
#[derive(Clone)]
struct Rod {
    coupling: f64,
    left: Boundary,
    right: Boundary,
}

impl Rod {
    fn new(job: &Job) -> Result<Self> {
        let rod = Self {
            coupling: job.problem.coefficient / job.spacing().powi(2),
            left: job.problem.left.clone(),
            right: job.problem.right_or_zero(),
        };
        rod.profile(0.0, Vec::new())?;
        if rod.coupling < 1e250 {
            Ok(rod)
        } else {
            Err(crate::Error::Overflow)
        }
    }

    /// Puts the boundary values round the interior ones.
    fn profile(&self, t: f64, mut interior: Vec<f64>) -> Result<Vec<f64>> {
        interior.insert(0, self.left.checked_at(t)?);
        interior.push(self.right.checked_at(t)?);
        Ok(interior)
    }
}

fn interior<'a>(job: &Job<'a>) -> &'a [f64] {
    &job.points[1..job.points.len() - 1]
}
