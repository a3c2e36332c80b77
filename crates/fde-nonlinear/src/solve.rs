//! A whole run.

use std::ops::Range;

use crate::system::System;
use crate::{Cause, Error, Options, Problem, Result, Solution, Stepper};

/// Progress is reported this many times, and at least once in [`LONGEST_SILENCE`] steps.
const PROGRESS_REPORTS: u64 = 256;
const LONGEST_SILENCE: u64 = 4096;

/// Solves the problem, and keeps every step.
///
/// On a given grid nothing bounds the error of the discretisation: compare two step counts, or use
/// [`Options::richardson`]. Read the warnings in the [report](Solution::report).
///
/// # Errors
/// Bad input, a method that cannot take the problem, or a run too large for memory, before any work.
/// Later, [`Error::Stopped`] with the solution so far.
pub fn solve(problem: &Problem, options: &Options) -> Result<Solution> {
    let system = Stepper::system(problem, options)?;
    match &options.richardson {
        Some(richardson) => richardson.solve(&system, options),
        None => run(system, options, 1, 0.0..1.0),
    }
}

/// Runs to the end and keeps one step in `stride`, as this `part` of the progress.
pub(crate) fn run(
    mut system: System,
    options: &Options,
    stride: u64,
    part: Range<f64>,
) -> Result<Solution> {
    let (steps, dim) = (system.grid.steps(), system.equations.visible);
    let points = steps / stride + 1;
    system.claim(8 * u128::from(points) * (dim as u128 + 1))?;
    let mut stepper = Stepper::on(system, options)?;
    let mut times = Vec::with_capacity(points as usize);
    let mut values = Vec::with_capacity(points as usize * dim);
    let silence = (steps / PROGRESS_REPORTS).clamp(1, LONGEST_SILENCE);
    let (mut next_kept, mut next_report) = (0, 0);
    let outcome = loop {
        let index = stepper.system.report.work.steps;
        if index == next_kept {
            next_kept += stride;
            times.push(stepper.t());
            values.extend(stepper.y().iter().copied());
        }
        if let Some(progress) = options.progress.as_ref().filter(|_| index == next_report) {
            next_report = (index + silence).min(steps);
            let done = part.start + (part.end - part.start) * (index as f64 / steps as f64);
            if progress(done).is_break() {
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
        stencil: (order as usize + 1).next_multiple_of(2).min(6),
        first_is_apart: (*jumps && report.state_after_jump.is_none()) || grid.lead() > 0,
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
