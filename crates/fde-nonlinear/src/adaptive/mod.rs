//! The solver that picks its own mesh: Radau collocation with a sum-of-exponentials history.
//!
//! Steps control only the error that they add. The problem can amplify it, so the whole interval is
//! solved again, more finely, until two passes agree.

mod breaks;
mod crossings;
mod dense;
mod doubts;
mod linear;
mod past;
mod radau;
mod rhs;
mod run;
mod samples;
mod step;
mod time;

use std::time::Instant;

pub(crate) use self::dense::Dense;
pub(crate) use self::radau::STAGES;
use self::run::{Pass, Request, pass};
use self::step::Shaking;
use crate::solution::Between;
use crate::system::System;
use crate::{Cause, Error, Method, Options, Problem, Result, Solution, Stopped};

const DEFAULT_TOL: f64 = 1e-8;
const DEFAULT_MAX_STEPS: u64 = 1_000_000;
/// The first and the longest step of the first pass, as shares of the interval. Later passes take
/// shorter ones, so that no two share a step and its error.
const FIRST_STEP: f64 = 1e-4;
const LONGEST_STEP: f64 = 1.0 / 16.0;
/// The least factor between the tolerances of two passes.
const TIGHTENING: f64 = 10.0;
/// Rounding leaves no use for a lower tolerance of a step.
const FINEST_TOL: f64 = 1e-15;
const MOST_PASSES: usize = 5;
/// In units of `tol·(1 + |y|)`: the gap at which two passes agree, and the error that is promised.
const AGREEMENT: f64 = 4.0;
const PROMISE: f64 = 10.0;

/// Numbers in `(0, 1)` that follow no pattern of a problem.
fn scatter(index: usize) -> f64 {
    ((index + 1) as f64 * 0.618_033_988_749_895).fract()
}

/// By how much two passes differ.
#[derive(Default)]
struct Gap {
    /// Of the states, in units of `1 + |y|`.
    distance: f64,
    /// If they count different crossings: the time from which they do.
    miscount: Option<f64>,
    /// In units of `tol·(1 + |y|)`.
    relative: f64,
    /// The first time at which that is above [`PROMISE`].
    first_miss: Option<f64>,
}

impl Gap {
    fn note(&mut self, t: f64, relative: f64) {
        self.relative = self.relative.max(relative);
        if relative > PROMISE {
            self.first_miss = Some(self.first_miss.map_or(t, |first| first.min(t)));
        }
    }

    fn between(coarse: &Pass, fine: &Pass, tol: f64) -> Self {
        let (mut gap, knots) = (Self::default(), &fine.dense.knots);
        // A reset that comes a little later is an error of time, not one of the state.
        let mut shift: f64 = 0.0;
        for (a, b) in coarse.resets.iter().zip(&fine.resets) {
            shift = shift.max(a.since(*b).abs());
            gap.note(
                b.rounded,
                a.since(*b).abs() / (tol * (1.0 + b.since(knots[0]))),
            );
        }
        // Where only one pass went on, or met a reset, nothing confirms it.
        let (end, shared) = (
            coarse.dense.end(),
            coarse.resets.len().min(fine.resets.len()),
        );
        let excess = fine.dense.end().since(end).abs() / (tol * (1.0 + end.since(knots[0])));
        if fine.failure.is_none() {
            if let Some(reset) = coarse.resets.get(shared).or(fine.resets.get(shared)) {
                gap.note(reset.rounded, 2.0 * PROMISE);
            }
            gap.note(end.rounded.min(fine.dense.end().rounded), excess);
        }
        if fine.failure.is_none() && coarse.failure.is_none() {
            gap.miscount = miscount(coarse, fine, tol);
        }
        let (mut ours, mut theirs) = (vec![0.0; fine.dense.dim()], vec![0.0; fine.dense.dim()]);
        let mut places = [0; 2];
        // Below an order of about 0.04, even the shortest first step misses the tolerance.
        let unresolved = 1e-200 * fine.dense.end().since(knots[0]).min(1.0);
        for knot in 1..knots.len() {
            let h = knots[knot].since(knots[knot - 1]);
            for position in [0.3, 0.9] {
                let t = knots[knot - 1].plus(position * h).rounded;
                if t - knots[0].rounded < unresolved
                    || h < 100.0 * shift
                    || coarse.dense.end() < t.into()
                {
                    continue;
                }
                fine.dense.at_or_after(&mut places[0], t.into(), &mut ours);
                coarse
                    .dense
                    .at_or_after(&mut places[1], t.into(), &mut theirs);
                for ((a, b), series) in ours.iter().zip(&theirs).zip(fine.dense.step(knot)) {
                    // Nor can any pass place a jump of f between two neighbouring times.
                    let shift = shift.max(0.1 * f64::EPSILON * t.abs());
                    let drift = 8.0 * shift * (series[1].abs() + 3.0 * series[2].abs()) / h;
                    let difference = (a - b).abs() - drift;
                    let shown = if h > 1e5 * shift {
                        (a - b).abs()
                    } else {
                        difference
                    };
                    gap.distance = gap.distance.max(shown / (1.0 + a.abs()));
                    gap.note(t, difference / (tol * (1.0 + a.abs())));
                }
            }
        }
        gap
    }
}

/// The time at which the crossings of two passes part, if an event has more in one of them.
fn miscount(coarse: &Pass, fine: &Pass, tol: f64) -> Option<f64> {
    let end = coarse.dense.end().rounded.min(fine.dense.end().rounded);
    // A crossing at the very end may fall on either side of it.
    let slack = (PROMISE * tol).min(1e-4) * (end - fine.dense.knots[0].rounded);
    let parting = |event: usize| {
        let [ours, theirs] = [coarse, fine].map(|pass| {
            let own = pass.crossings.iter().filter(|c| c.event == event);
            Vec::from_iter(own.map(|c| c.time))
        });
        let extra = ours.get(theirs.len()).or(theirs.get(ours.len()));
        let extra = *extra.filter(|&&t| t < end - slack)?;
        let apart = ours
            .iter()
            .zip(&theirs)
            .find(|(a, b)| (*a - *b).abs() > slack);
        Some(apart.map_or(extra, |(a, b)| a.min(*b)))
    };
    let last = coarse
        .crossings
        .iter()
        .chain(&fine.crossings)
        .map(|c| c.event)
        .max()?;
    (0..=last).filter_map(parting).reduce(f64::min)
}

pub(crate) fn solve(mut system: System, problem: &Problem, options: &Options) -> Result<Solution> {
    let began = Instant::now();
    system.claim(linear::Linear::bytes(system.dim()))?;
    let (tol, span) = (
        options.tol.unwrap_or(DEFAULT_TOL),
        problem.t_end - problem.t_start,
    );
    let longest = LONGEST_STEP.min(options.max_step_size.map_or(1.0, |step| step / span));
    let max_steps = options.max_steps.unwrap_or(DEFAULT_MAX_STEPS);
    if let Some(step) = options.max_step_size {
        let expected = format_args!("long enough to cover the interval in {max_steps} steps");
        Error::require(
            step * max_steps as f64 >= span,
            "max_step_size",
            step,
            expected,
        )?;
    }
    let is_checked = options.checks_error.unwrap_or(true);
    let mut can_shake = true;
    let mut run = |index: usize, tol: f64| {
        // Each pass fills half of what is left of the progress.
        let left = 0.5f64.powi(index as i32);
        let share = if is_checked { 0.5 * left } else { 1.0 };
        let mut request = Request {
            problem,
            tol,
            first: FIRST_STEP * 0.05f64.powi(index as i32),
            longest: longest * 0.7f64.powi(index as i32),
            max_steps,
            probes: index > 0,
            shaking: match is_checked && index.is_multiple_of(2) {
                _ if !can_shake => Shaking::Impossible,
                true => Shaking::On,
                false => Shaking::Off,
            },
            progress: &|covered| options.reports(1.0 - left + share * covered),
        };
        let first = pass(&mut system, request);
        if request.shaking != Shaking::On || !matches!(first.failure, Some(Cause::NotFinite { .. }))
        {
            return first;
        }
        (can_shake, request.shaking) = (false, Shaking::Impossible);
        pass(&mut system, request)
    };
    // A loose tolerance would save few steps of this order, and make the estimates unreliable.
    let mut step_tol = tol.min(1e-4);
    let (mut best, mut gap) = (run(0, step_tol), None::<Gap>);
    for index in (1..MOST_PASSES).filter(|_| is_checked) {
        let tightening = match (&best.failure, &gap) {
            (None | Some(Cause::BlowUp | Cause::NotFinite { .. }), None) => TIGHTENING,
            (None, Some(gap)) if gap.relative > AGREEMENT && step_tol > FINEST_TOL => {
                (gap.relative / TIGHTENING).clamp(TIGHTENING, 1e4)
            }
            _ => break,
        };
        step_tol = (step_tol / tightening).max(FINEST_TOL);
        let finer = run(index, step_tol);
        let is_limit = matches!(
            finer.failure,
            Some(Cause::StepUnderflow | Cause::TooManySteps)
        );
        if is_limit && best.failure.is_none() && gap.is_some() {
            break;
        }
        gap = Some(Gap::between(&best, &finer, tol));
        best = finer;
    }

    let mut report = system.report;
    report.work.steps = best.dense.knots.len() as u64 - 1;
    report.tol = Some(tol);
    report.error_estimate = gap.as_ref().map(|gap| gap.distance.max(f64::EPSILON));
    report.warnings.append(&mut best.warnings);
    if let Some(t) = gap.as_ref().and_then(|gap| gap.miscount) {
        report.warnings.push(format!(
            "events may be missed or spurious from t = {t:?} on, as the two finest passes count \
             different crossings: a condition grazes zero, or crosses it only briefly; move its \
             level, or limit the step size"
        ));
    }
    if let Some(Gap {
        distance,
        first_miss: Some(t),
        ..
    }) = gap
    {
        report.warnings.push(format!(
            "the tolerance may be missed from t = {t:?} on, where the two finest passes begin to \
             differ, by up to {distance:.1e} of 1 + |y|: the problem amplifies small errors, as a chaotic or \
             exploding one does, or rounding sets a limit; shorten the interval, or loosen the tolerance"
        ));
    }
    let (times, values) = tabulate(&best);
    report.seconds = began.elapsed().as_secs_f64();
    let time = times[times.len() - 1];
    let solution = Solution {
        times,
        values,
        alpha: system.equations.alpha[..best.dense.dim()].to_vec(),
        between: Between::Dense(best.dense),
        crossings: best.crossings,
        report,
    };
    let Some(cause) = best.failure else {
        options.reports(1.0);
        return Ok(solution);
    };
    Err(Stopped::error(
        time,
        cause,
        Method::Adaptive,
        Some(solution),
    ))
}

/// The ends of the steps that an `f64` tells apart, and the time just after each reset, with states.
fn tabulate(pass: &Pass) -> (Vec<f64>, Vec<f64>) {
    let (dense, last) = (&pass.dense, pass.dense.end().floor());
    let after_resets = pass.resets.iter().map(|time| time.floor().next_up());
    let knots = dense.knots.iter().map(|knot| knot.floor());
    let mut times: Vec<f64> = knots.chain(after_resets.filter(|&t| t < last)).collect();
    times.sort_by(f64::total_cmp);
    times.dedup();
    let (mut values, mut place) = (vec![0.0; times.len() * dense.dim()], 0);
    for (&t, state) in times.iter().zip(values.chunks_exact_mut(dense.dim())) {
        dense.at_or_after(&mut place, t.into(), state);
    }
    (times, values)
}
