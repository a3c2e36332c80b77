//! A whole run.

use std::ops::Range;

use crate::grid::Grid;
use crate::solution::Between;
use crate::system::System;
use crate::{Cause, Error, Method, Options, Problem, Result, Solution, Stepper, adaptive};

/// Progress is reported this many times, and at least once in [`LONGEST_SILENCE`] steps.
const PROGRESS_REPORTS: u64 = 256;
const LONGEST_SILENCE: u64 = 4096;
/// The most points of an interpolation.
pub(crate) const WIDEST_STENCIL: usize = 6;
/// The steps on either side of a time that its interpolation may read.
const REACH: u64 = WIDEST_STENCIL as u64 + 2;

/// Solves the problem: to a [tolerance](Options::tol), or on a given [grid](Options::steps).
///
/// On a given grid nothing bounds the error of the discretisation: compare two step counts, or use
/// [`Options::richardson`]. Read the warnings in the [report](Solution::report).
///
/// # Errors
/// Bad input, a method that cannot take the problem, or a run too large for memory, before any work.
/// Later, [`Error::Stopped`] with the solution so far.
pub fn solve(problem: &Problem, options: &Options) -> Result<Solution> {
    let system = Stepper::system(problem, options)?;
    let times = options.output_times.as_deref();
    let mut outcome = match &options.richardson {
        Some(richardson) => richardson.solve(&system, options),
        None if system.report.method == Method::Adaptive => {
            adaptive::solve(system, problem, options)
        }
        None => run(
            system,
            options,
            times.map_or(Kept::Every(1), Kept::Around),
            0.0..1.0,
        ),
    };
    let solution = match &mut outcome {
        Ok(solution) => Some(solution),
        Err(Error::Stopped(stopped)) => stopped.solution.as_mut(),
        Err(_) => None,
    };
    if let Some((solution, times)) = solution.zip(times) {
        solution.sample(times);
    }
    outcome
}

/// The steps that a run stores.
#[derive(Clone, Copy)]
pub(crate) enum Kept<'a> {
    /// One in this many.
    Every(u64),
    /// The first few, the last, and those from which these rising times are interpolated.
    Around(&'a [f64]),
}

impl Kept<'_> {
    fn count(self, steps: u64) -> u64 {
        match self {
            Self::Every(stride) => steps / stride + 1,
            Self::Around(times) => ((times.len() as u64 + 2) * (2 * REACH + 1)).min(steps + 1),
        }
    }

    /// The index of the next one.
    #[inline]
    fn after(&mut self, index: u64, grid: &Grid) -> u64 {
        match self {
            Self::Every(stride) => index + *stride,
            Self::Around(_) if index < 2 * REACH => index + 1,
            Self::Around(times) => {
                let place = |t: f64| ((t - grid.origin) / grid.step_size()) as u64 + grid.lead();
                *times = &times[times
                    .iter()
                    .take_while(|&&t| place(t) + REACH <= index)
                    .count()..];
                let first = |&t: &f64| place(t).saturating_sub(REACH).max(index + 1);
                times.first().map_or(u64::MAX, first)
            }
        }
    }
}

/// Runs equal steps to the end, as this `part` of the progress.
pub(crate) fn run(
    mut system: System,
    options: &Options,
    mut kept: Kept,
    part: Range<f64>,
) -> Result<Solution> {
    let (steps, dim) = (system.grid.steps(), system.equations.visible);
    let points = kept.count(steps);
    system.claim(8 * u128::from(points) * (dim as u128 + 1))?;
    let mut stepper = Stepper::on(system, options)?;
    let mut times = Vec::with_capacity(points as usize);
    let mut values = Vec::with_capacity(points as usize * dim);
    let silence = (steps / PROGRESS_REPORTS).clamp(1, LONGEST_SILENCE);
    let (mut next_kept, mut next_report) = (0, 0);
    let outcome = loop {
        let index = stepper.system.report.work.steps;
        if index == next_kept {
            next_kept = kept.after(index, &stepper.system.grid);
            times.push(stepper.t());
            values.extend(stepper.y().iter().copied());
        }
        if index == next_report {
            next_report = (index + silence).min(steps);
            let done = part.start + (part.end - part.start) * (index as f64 / steps as f64);
            if !options.reports(done) {
                break Err(Cause::Cancelled);
            }
        }
        if stepper.is_finished() {
            break Ok(());
        }
        if let Err(cause) = stepper.advance() {
            break Err(cause);
        }
    };
    if matches!(kept, Kept::Around(_)) && times.last() != Some(&stepper.t()) {
        times.push(stepper.t());
        values.extend(stepper.y());
    }
    let System {
        equations,
        grid,
        jumps,
        ..
    } = &stepper.system;
    let report = stepper.report();
    let order = options
        .stencil
        .map_or(report.method.order(1.0), |points| points as f64);
    let solution = Solution {
        times,
        values,
        alpha: equations.alpha[..dim].to_vec(),
        between: Between::Interpolated {
            stencil: (order as usize + 1).next_multiple_of(2).min(WIDEST_STENCIL),
            first_is_apart: (*jumps && report.state_after_jump.is_none()) || grid.lead() > 0,
        },
        crossings: Vec::new(),
        report,
    };
    match outcome {
        Ok(()) => Ok(solution),
        Err(cause) => {
            let mut stopped = stepper.stopped(cause);
            stopped.solution = Some(solution);
            Err(Error::Stopped(stopped))
        }
    }
}
