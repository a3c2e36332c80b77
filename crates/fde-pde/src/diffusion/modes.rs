//! Diffusion as independent scalar equations `D^α c_k = −λ_k·c_k + f_k(t)`, one for each sine.

use std::f64::consts::FRAC_PI_2;
use std::sync::Mutex;

use qvolt_fde_linear::{self as linear, Forcing};
use rayon::prelude::*;

use super::sine::SineTransform;
use super::{Rod, interior};
use crate::error::claim;
use crate::problem::Function;
use crate::solution::{Field, max_abs};
use crate::solve::Job;
use crate::{Error, Result};

/// Beyond this many steps, no mode may fall back on a dense solve: together they would not fit.
const MOST_DENSE_STEPS: u64 = 1 << 15;
/// What a compressed mode may take, with room for ranks that a rough forcing raises.
const COMPRESSED_BYTES: u64 = 1 << 18;
/// The share of the initial values from which modes that the first step overshoots are reported.
const TOLERATED: f64 = 0.01;

pub(crate) struct Modes {
    rod: Rod,
    transform: SineTransform,
    /// The line between the constant boundary values, which the modes leave out.
    steady: Vec<f64>,
    /// None where the data do not excite the mode.
    modes: Vec<Option<linear::Solution>>,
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

fn solve_mode(problem: &linear::Problem, job: &Job) -> linear::Result<linear::Solution> {
    let options = (job.options.tol.into_iter()).fold(linear::Options::new(), linear::Options::tol);
    if job.time.steps() <= MOST_DENSE_STEPS {
        return linear::solve(problem, &options);
    }
    let by = |method| linear::solve(problem, &options.clone().method(method));
    by(linear::Method::QttSymbol).or_else(|error| match error.is_bad_input() {
        true => Err(error),
        false => by(linear::Method::Qtt),
    })
}

/// The linear solver's remedies name methods that this crate does not offer.
fn reword(mode: usize, error: linear::Error) -> Error {
    match Error::from(error) {
        Error::Solver(error) => {
            let text = error.to_string();
            let cause = text.rsplit_once("; ").map_or(&*text, |(cause, _)| cause);
            let remedy =
                format_args!("loosen the tolerance, or use at most {MOST_DENSE_STEPS} steps");
            Error::Solver(format!("in sine mode {mode}, {cause}; {remedy}").into())
        }
        other => other,
    }
}

impl Modes {
    pub fn solve(job: &mut Job) -> Result<Self> {
        let (problem, rod, points) = (job.problem, Rod::new(job)?, interior(job));
        let (count, transform) = (points.len(), SineTransform::new(job.options.intervals));
        let ((left, left_varies), (right, right_varies)) = (rod.left.parts(), rod.right.parts());
        let line = |x: &f64| left + (right - left) * (x / problem.length);
        let steady: Vec<_> = points.iter().map(line).collect();
        let mut initial = problem.initial_at(points)?;
        (initial.iter_mut().zip(&steady)).for_each(|(value, steady)| *value -= steady);
        let start = amplitudes(&transform, &initial)?;

        let mut terms = problem.source_at(points)?.terms;
        // A boundary value that varies is a forcing of the point next to it.
        for (place, value) in [(0, left_varies), (count - 1, right_varies)] {
            let at_place =
                || Vec::from_iter((0..count).map(|i| f64::from(i == place) * rod.coupling));
            terms.extend(value.map(|value| (at_place(), value.clone())));
        }
        for (space, _) in &mut terms {
            *space = amplitudes(&transform, space)?;
        }
        let forcing = |k: usize| -> Vec<(f64, Function)> {
            let felt = terms.iter().filter(|(space, _)| space[k] != 0.0);
            felt.map(|(space, time)| (space[k], time.clone())).collect()
        };
        let is_excited = |&k: &usize| start[k] != 0.0 || !forcing(k).is_empty();
        let excited = (0..count).filter(is_excited).count();
        let each = COMPRESSED_BYTES.min(job.time.steps().saturating_mul(8)) + 1024;
        let slots = count as u128 * size_of::<Option<linear::Solution>>() as u128;
        claim(excited as u128 * u128::from(each) + slots)?;

        let angle = |k: usize| FRAC_PI_2 * (k + 1) as f64 / (count + 1) as f64;
        let rate = |k: usize| 4.0 * rod.coupling * angle(k).sin().powi(2);
        let (done, shared) = (Mutex::new(0), &*job);
        let mode = |k: usize| {
            if !is_excited(&k) {
                return Ok(None);
            }
            let scalar = linear::Problem::new(problem.alpha, problem.t_end, shared.time.steps());
            let (mut scalar, terms) = (scalar.mass(-rate(k)).y0(start[k]), forcing(k));
            if !terms.is_empty() {
                let sum = move |t| terms.iter().map(|(factor, time)| factor * time(t)).sum();
                scalar = scalar.forcing(Forcing::piecewise(sum, problem.breakpoints.clone()));
            }
            let solved = solve_mode(&scalar, shared).map_err(|error| reword(k + 1, error))?;
            let mut done = done.lock().map_err(|_| Error::Cancelled)?;
            *done += 1;
            shared.options.reach(f64::from(*done) / excited as f64)?;
            Ok(Some(solved))
        };
        let modes: Vec<_> = (0..count)
            .into_par_iter()
            .with_max_len(1)
            .map(mode)
            .collect::<Result<_>>()?;

        let reports = || modes.iter().flatten().map(linear::Solution::report);
        let errors = reports().map(|own| own.error_estimate * own.max_abs);
        job.report.error_estimate = Some(errors.fold(0.0, |sum, error| sum + error));
        job.report.modes = Some(excited);
        job.report
            .warnings
            .extend(reports().find_map(|own| own.warnings.first()).cloned());
        let gain = job.time.step().powf(problem.alpha) / libm::tgamma(problem.alpha + 2.0);
        let overshot = |k: usize| start[k] * f64::from(rate(k) * gain * problem.alpha > 1.0);
        let ringing = max_abs(&transform.values(&Vec::from_iter((0..count).map(overshot))));
        if ringing > TOLERATED * max_abs(&initial) {
            job.report.warnings.push(format!(
                "the first steps do not resolve a part of the initial values of size {ringing:.1e}, \
                 which rings there; use more steps, or the hybrid method"
            ));
        }
        Ok(Self {
            rod,
            transform,
            steady,
            modes,
        })
    }
}

impl Field for Modes {
    fn profile(&self, t: f64) -> Result<Vec<f64>> {
        let read =
            |mode: &Option<linear::Solution>| mode.as_ref().map_or(Ok(0.0), |own| own.at_time(t));
        let amplitudes: Vec<_> = self.modes.iter().map(read).collect::<linear::Result<_>>()?;
        let mut values = self.transform.values(&amplitudes);
        (values.iter_mut().zip(&self.steady)).for_each(|(value, steady)| *value += steady);
        self.rod.profile(t, values)
    }

    fn times(&self) -> Option<&[f64]> {
        None
    }
}
