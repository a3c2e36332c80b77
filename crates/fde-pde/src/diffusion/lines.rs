//! The method of lines with collocation in time (Ferrás, Ford, Morgado and Rebelo, 2020).

use std::ops::ControlFlow;

use qvolt_fde_nonlinear::collocation::Piecewise;
use qvolt_fde_nonlinear::{self as nonlinear, Error::Unsuitable};

use super::{Rod, interior};
use crate::solution::Field;
use crate::solve::Job;
use crate::{Error, Hybrid, Method, Result};

pub(crate) struct Lines {
    rod: Rod,
    fitted: Piecewise,
}

/// A refusal must name a method of this crate that takes the problem.
fn reword(job: &Job, error: nonlinear::Error) -> Error {
    let Unsuitable {
        reason,
        alternative,
        ..
    } = error
    else {
        return error.into();
    };
    let (reason, alternative) = match alternative {
        nonlinear::Method::Hybrid(_) => (reason, Method::Hybrid(Hybrid::new())),
        _ if job.problem.forcing.is_none() => (reason, Method::Sine),
        _ => {
            let reason = format!(
                "{reason}, and sine, which has no such limit, needs the forcing rewritten as \
                 a sum of products g(x)·h(t)"
            );
            (reason, Method::Sine)
        }
    };
    Error::Unsuitable {
        method: job.report.method,
        reason,
        alternative,
    }
}

impl Lines {
    pub fn solve(job: &mut Job, method: nonlinear::Method) -> Result<Self> {
        let (problem, rod, points) = (job.problem, Rod::new(job)?, interior(job));
        let (source, own) = (problem.source_at(points)?, rod.clone());
        let rhs = move |t: f64, u: &[f64], out: &mut [f64]| {
            source.write(t, out);
            let (mut before, right) = (own.left.at(t), own.right.at(t));
            for (i, out) in out.iter_mut().enumerate() {
                *out += own.coupling * (before - 2.0 * u[i] + u.get(i + 1).unwrap_or(&right));
                before = u[i];
            }
        };
        let initial = problem.initial_at(points)?;
        let system = nonlinear::Problem::system(&[problem.alpha], &initial, problem.t_end, rhs);
        let watcher = job.options.clone();
        let options = nonlinear::Options::new()
            .method(method)
            .steps(job.time.steps());
        let options = options.progress(move |done| match watcher.reach(done) {
            Ok(()) => ControlFlow::Continue(()),
            Err(_) => ControlFlow::Break(()),
        });
        let fitted = Piecewise::new(&system, &options).map_err(|error| reword(job, error))?;
        job.report.steps = fitted.report().work.steps;
        job.report.warnings.clone_from(&fitted.report().warnings);
        job.options.reach(1.0)?;
        Ok(Self { rod, fitted })
    }
}

impl Field for Lines {
    fn profile(&self, t: f64) -> Result<Vec<f64>> {
        self.rod.profile(t, self.fitted.at_time(t)?)
    }

    fn times(&self) -> Option<&[f64]> {
        Some(self.fitted.mesh())
    }
}
