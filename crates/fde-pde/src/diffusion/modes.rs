//! Diffusion as independent scalar equations `D^α c_k = −λ_k·c_k + f_k(t)`, one for each sine.

use std::f64::consts::FRAC_PI_2;

use qvolt_fde_linear as linear;

use super::ladder::{Interpolated, Ladder};
use super::scalar::{self, Source, solve_all};
use super::sine::SineTransform;
use super::{Rod, interior};
use crate::solution::{Field, max_abs};
use crate::solve::Job;
use crate::{Error, Result};

/// The share of the solution's size from which modes that the first step overshoots are reported.
const TOLERATED: f64 = 0.01;
/// How many times longer a forced equation takes than one without forcing, as measured.
const FORCED_COST: usize = 6;

pub(crate) struct Modes {
    rod: Rod,
    transform: SineTransform,
    /// The line between the constant boundary values, which the modes leave out.
    steady: Vec<f64>,
    amplitudes: Amplitudes,
}

enum Amplitudes {
    /// The modes that the data excite, each with its place.
    Solved(Vec<(usize, linear::Solution)>),
    Interpolated(Interpolated),
}

/// The amplitudes of the values, without those that are the transform's own rounding.
fn amplitudes(transform: &SineTransform, values: &[f64]) -> Result<Vec<f64>> {
    let mut amplitudes = transform.amplitudes(values);
    if !amplitudes.iter().all(|amplitude| amplitude.is_finite()) {
        return Err(Error::Overflow);
    }
    let noise = f64::EPSILON * max_abs(&amplitudes);
    (amplitudes.iter_mut().filter(|own| own.abs() <= noise)).for_each(|own| *own = 0.0);
    Ok(amplitudes)
}

/// Those that are not zero.
fn sources(job: &Job, rod: &Rod, transform: &SineTransform, steady: &[f64]) -> Result<Vec<Source>> {
    let (problem, points) = (job.problem, interior(job));
    let mut initial = problem.initial_at(points)?;
    (initial.iter_mut().zip(steady)).for_each(|(value, steady)| *value -= steady);
    let mut terms = problem.source_at(points)?.terms;
    // A boundary value that varies is a forcing of the point next to it.
    for (place, boundary) in [(0, &rod.left), (points.len() - 1, &rod.right)] {
        if let (_, Some(value)) = boundary.parts() {
            let mut spike = vec![0.0; points.len()];
            spike[place] = rod.coupling;
            terms.push((spike, value.clone()));
        }
    }
    let forced = terms.into_iter().map(|(space, time)| (space, Some(time)));
    let source = |(values, time): (Vec<f64>, _)| {
        amplitudes(transform, &values).map(|amplitudes| Source { amplitudes, time })
    };
    let all = [(initial, None)].into_iter().chain(forced);
    all.filter(|(values, _)| max_abs(values) > 0.0)
        .map(source)
        .collect()
}

impl Amplitudes {
    /// By the cheaper way that meets the tolerance. It also gives the peak of the largest mode.
    fn solve(job: &mut Job, rates: &[f64], sources: &[Source]) -> Result<(Self, f64)> {
        let felt = |k: usize| sources.iter().filter(move |own| own.amplitudes[k] != 0.0);
        let cost = |source: &Source| source.time.as_ref().map_or(1, |_| FORCED_COST);
        let excited = Vec::from_iter((0..rates.len()).filter(|&k| felt(k).next().is_some()));
        (job.report.modes, job.report.tol) = (Some(excited.len()), Some(scalar::tol(job)));
        let one_by_one: usize = excited
            .iter()
            .filter_map(|&k| felt(k).map(cost).max())
            .sum();
        let per_node: usize = sources.iter().map(cost).sum();
        let mut solves = 0;
        if let Some(ladder) =
            Ladder::new(job, rates).filter(|own| own.len() * per_node < one_by_one)
        {
            solves = ladder.len() * sources.len();
            if let Some(all) = Interpolated::solve(job, ladder, rates, sources)? {
                (job.report.solves, job.report.error_estimate) =
                    (Some(solves), Some(all.error_estimate));
                let peak = all.peak;
                return Ok((Self::Interpolated(all), peak));
            }
        }
        let equation = |k: usize| {
            (
                rates[k],
                felt(k).map(|own| (own.amplitudes[k], own)).collect(),
            )
        };
        let solved = solve_all(job, excited.len(), |i| equation(excited[i]))?;
        job.report.solves = Some(solves + solved.len());
        let size = solved.iter().map(|own| own.report().max_abs).sum();
        job.report.error_estimate = Some(scalar::relative(
            solved.iter().map(scalar::error).sum(),
            size,
        ));
        let peak = (solved.iter()).fold(0.0, |peak, own| own.report().max_abs.max(peak));
        Ok((
            Self::Solved(excited.into_iter().zip(solved).collect()),
            peak,
        ))
    }
}

/// The initial distance from equilibrium of each mode that the first step overshoots, and else 0.
fn overshot(job: &Job, rates: &[f64], sources: &[Source]) -> Vec<f64> {
    let alpha = job.problem.alpha;
    let weight = alpha * job.time.step_size().powf(alpha) / libm::tgamma(alpha + 2.0);
    let mut distances = vec![0.0; rates.len()];
    for source in sources {
        let force = source.time.as_ref().map(|time| time(0.0));
        for (k, rate) in rates
            .iter()
            .enumerate()
            .filter(|(_, rate)| *rate * weight > 1.0)
        {
            distances[k] += source.amplitudes[k] * force.map_or(1.0, |force| -force / rate);
        }
    }
    distances
}

impl Modes {
    pub fn solve(job: &mut Job) -> Result<Self> {
        let (rod, intervals) = (Rod::new(job)?, job.options.intervals);
        let (left, right) = (rod.left.parts().0, rod.right.parts().0);
        let line = |x: &f64| left + (right - left) * (x / job.problem.length);
        let steady: Vec<_> = interior(job).iter().map(line).collect();
        let transform = SineTransform::new(intervals);
        let sources = sources(job, &rod, &transform, &steady)?;
        let angle = |k: usize| FRAC_PI_2 * k as f64 / intervals as f64;
        let rate = |k: usize| 4.0 * rod.coupling * angle(k).sin().powi(2);
        let rates: Vec<_> = (1..intervals).map(rate).collect();
        let (amplitudes, peak) = Amplitudes::solve(job, &rates, &sources)?;

        let ringing = max_abs(&transform.values(&overshot(job, &rates, &sources)));
        if ringing > TOLERATED * peak.max(max_abs(&steady)) {
            job.report.warnings.push(format!(
                "the first steps do not resolve an initial layer of size {ringing:.1e}, and the \
                 solution rings there; use more steps if the early times matter"
            ));
        }
        Ok(Self {
            rod,
            transform,
            steady,
            amplitudes,
        })
    }
}

impl Field for Modes {
    fn profile(&self, t: f64) -> Result<Vec<f64>> {
        let amplitudes = match &self.amplitudes {
            Amplitudes::Interpolated(all) => all.amplitudes(t)?,
            Amplitudes::Solved(modes) => {
                let mut amplitudes = vec![0.0; self.steady.len()];
                for (k, mode) in modes {
                    amplitudes[*k] = mode.at_time(t)?;
                }
                amplitudes
            }
        };
        let mut values = self.transform.values(&amplitudes);
        (values.iter_mut().zip(&self.steady)).for_each(|(value, steady)| *value += steady);
        self.rod.profile(t, values)
    }

    fn times(&self) -> Option<&[f64]> {
        None
    }
}
