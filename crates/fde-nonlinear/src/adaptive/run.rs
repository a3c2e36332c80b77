//! One pass over the interval: chooses the steps, and ends them at breaks and events.

use super::breaks::{Breaks, find_jump, is_pole};
use super::crossings::{Detector, Verdict};
use super::dense::Dense;
use super::doubts::Doubts;
use super::past::{Length, SPACING};
use super::radau::{STAGES, Series};
use super::rhs::Rhs;
use super::step::{Collocation, Shaking, Tolerance};
use super::time::Time;
use crate::error::Attempt;
use crate::system::{System, max_abs};
use crate::{Cause, Crossing, Problem};

/// The error that a new step aims at, in units of the tolerance.
const AIM: f64 = 0.25;
const MOST_GROWTH: f64 = 10.0;
/// Next to zero, times count as told apart down to this share of the interval.
const FINEST_TIME: f64 = 1e-250;
/// The shortest step, as a share of what an `f64` time resolves.
const SHORTEST: f64 = 1e-13;
/// `f` is also read at this many even times, as a long step can pass over a pulse.
const PROBES: f64 = 4096.0;
/// The nearest that it is read to a given breakpoint, as a share of that time.
const CLOSEST_PROBE: f64 = 1e-13;
/// Whether a run has stalled is judged from this many attempts.
const STALL_ATTEMPTS: u64 = 10_000;

/// What a pass is asked for.
#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    pub problem: &'a Problem,
    pub tol: f64,
    /// The first step tried and the longest, as shares of the interval.
    pub first: f64,
    pub longest: f64,
    pub max_steps: u64,
    /// Whether to look for pulses at [`PROBES`] times.
    pub probes: bool,
    pub shaking: Shaking,
    /// Takes the share of the interval covered, and tells whether to go on.
    pub progress: &'a dyn Fn(f64) -> bool,
}

/// What it found.
pub(super) struct Pass {
    pub dense: Dense,
    pub crossings: Vec<Crossing>,
    pub resets: Vec<Time>,
    pub failure: Option<Cause>,
    pub warnings: Vec<String>,
}

struct Run<'a> {
    request: Request<'a>,
    rhs: Rhs<'a>,
    step: Collocation,
    breaks: Breaks,
    detector: Detector<'a>,
    resets: Vec<Time>,
    span: f64,
    /// The length to try next.
    wish: f64,
    /// The length and the error of the last step accepted, and of one just rejected.
    accepted: Option<(f64, f64)>,
    rejected: Option<(f64, f64)>,
    /// The size of the state when the steps were last long enough for an `f64` time.
    resolved_size: f64,
    doubts: Doubts,
}

pub(super) fn pass(system: &mut System, request: Request) -> Pass {
    let problem = request.problem;
    let (start, end) = (problem.t_start, problem.t_end);
    let delays = problem.delays.as_ref();
    let lags = delays.map_or(&[][..], |delays| &delays.lags);
    let mut run = Run {
        request,
        step: Collocation::new(system, request.shaking),
        breaks: Breaks::new(start, end, &problem.breakpoints, lags, system.orders[0]),
        detector: Detector::new(&problem.events, system.equations.visible, request.max_steps),
        resets: Vec::new(),
        span: end - start,
        wish: request.first * (end - start),
        accepted: None,
        rejected: None,
        resolved_size: max_abs(system.y0()),
        doubts: Doubts::default(),
        rhs: Rhs::new(system, delays, request.tol),
    };
    let mut failure = run.march().err();
    let mut warnings = run.detector.warnings(start, run.now().rounded);
    warnings.extend(run.doubts.warnings());
    let is_at_start = run.now().since(start.into()) < 1e4 * f64::EPSILON * start.abs();
    if is_at_start && matches!(failure, Some(Cause::BlowUp | Cause::StepUnderflow)) {
        failure = Some(Cause::StepUnderflow);
        warnings.push(format!(
            "times next to the start, {start:?}, are too coarse in double precision to follow the \
             solution; shift t so that the run starts at 0"
        ));
    }
    Pass {
        failure,
        warnings,
        dense: run.rhs.dense,
        crossings: run.detector.found,
        resets: run.resets,
    }
}

impl Run<'_> {
    fn now(&self) -> Time {
        self.rhs.dense.end()
    }

    /// The distance between times that a caller can tell apart.
    fn resolution(&self) -> f64 {
        let finest = (FINEST_TIME * self.span).max(1e-280);
        (f64::EPSILON * self.now().rounded.abs()).max(finest)
    }

    fn march(&mut self) -> Attempt {
        let (start, end) = (self.now(), self.request.problem.t_end.into());
        self.detector.arm(start.rounded, &self.step.y)?;
        let (mut attempts, mut mark) = (0, 0.0);
        while self.now() < end {
            let covered = self.now().since(start);
            if attempts % 64 == 0 && !(self.request.progress)(covered / self.span) {
                return Err(Cause::Cancelled);
            }
            attempts += 1;
            if attempts % STALL_ATTEMPTS == 0 {
                if self.has_stalled(covered, covered - mark) {
                    return Err(Cause::StepUnderflow);
                }
                mark = covered;
            }
            if self.rhs.dense.knots.len() as u64 > self.request.max_steps {
                return Err(Cause::TooManySteps);
            }
            if !self.try_step()? {
                break;
            }
        }
        Ok(())
    }

    /// A state that sticks to a jump of `f` chatters there, on steps as short as the tolerance.
    fn has_stalled(&self, covered: f64, gain: f64) -> bool {
        let reach = gain * (self.request.max_steps as f64 / STALL_ATTEMPTS as f64);
        let chatters = gain < 3e-3 * covered;
        (chatters && reach < self.span - covered) || gain <= 1e-6 * covered
    }

    fn tolerance(&self, h: f64) -> Tolerance {
        let (now, resolution) = (self.now(), self.resolution());
        // No caller sees the times right after a break, and an error there fades.
        let relative = self.request.tol * (resolution / (now.since(self.breaks.last) + h)).max(1.0);
        // A small solution may yet grow, and its relative error with it.
        let is_scaled = h > resolution && self.starts_off_zero();
        let unit = if is_scaled {
            self.step.peak().clamp(1e-100, 1.0)
        } else {
            1.0
        };
        let absolute = unit * relative;
        Tolerance { absolute, relative }
    }

    fn starts_off_zero(&self) -> bool {
        self.rhs.system.y0().iter().any(|&y| y != 0.0)
    }

    fn attempt(&mut self, length: Length) -> Attempt<f64> {
        let tolerance = self.tolerance(length.share * self.span);
        let is_fresh = self.now() == self.breaks.last;
        self.step
            .attempt(&mut self.rhs, length, tolerance, is_fresh)
    }

    /// The error of the step just attempted, or a larger one that shows between its stages.
    fn probe(&mut self, h: f64, error: f64) -> Attempt<f64> {
        if error > 1.0 || !self.request.probes {
            return Ok(error);
        }
        let (age, spacing) = (
            self.now().since(self.rhs.dense.knots[0]),
            self.span / PROBES,
        );
        // An irrational phase keeps them off the round times at which f may be singular.
        let first = (std::f64::consts::FRAC_1_PI - age / spacing).rem_euclid(1.0);
        let offsets = (0..).map(|k| (first + f64::from(k)) * spacing);
        let offsets = offsets
            .take_while(|&offset| offset < h)
            .chain(self.around_breakpoints(h));
        let hidden = self.step.search(&mut self.rhs, offsets)?;
        Ok(if hidden > 1.0 { hidden } else { error })
    }

    /// Offsets into a step, ever closer to the given breakpoints on either side of it. A pulse may
    /// vanish at its centre, where the step ends.
    fn around_breakpoints(&self, h: f64) -> Vec<f64> {
        let (now, spacing) = (self.now(), self.span / PROBES);
        let mut offsets = Vec::new();
        for (mark, side) in [(self.breaks.last, 1.0), (self.breaks.next(), -1.0)] {
            if self.request.problem.breakpoints.contains(&mark.rounded) {
                let least = (CLOSEST_PROBE * mark.rounded.abs()).max(f64::EPSILON * self.span);
                let distances = std::iter::successors(Some(spacing), |far| Some(0.4 * far));
                let near = distances.take_while(|&distance| distance > least);
                offsets.extend(near.map(|distance| mark.since(now) + side * distance));
            }
        }
        offsets.retain(|&offset| 0.0 < offset && offset < h);
        offsets
    }

    /// Attempts a step, and tells whether the run goes on.
    fn try_step(&mut self) -> Attempt<bool> {
        let (now, next) = (self.now(), self.breaks.next());
        self.rhs.confine(self.breaks.last, next);
        let longest = self.request.longest * self.span;
        let (room, wish) = (next.since(now), self.wish.min(longest));
        let wish = wish.max(SHORTEST * self.resolution());
        let (length, mut end) = if room <= wish {
            (Length::exactly(room / self.span), next)
        } else {
            // The nearest length on the lattice, but none that leaves a sliver.
            let nearest = (wish * (0.5 * SPACING).exp()).min(longest);
            let length = Length::below(nearest.min(0.7 * room) / self.span);
            (length, now.plus(length.share * self.span))
        };
        let h = length.share * self.span;
        let error = match self.attempt(length).and_then(|error| self.probe(h, error)) {
            Ok(error) if error <= 1.0 => error,
            outcome => return self.reject(h, outcome).map(|()| true),
        };
        let mut kept = h;
        if let Some(position) = self.detector.scan(now, h, &self.step)? {
            // An event time that is an f64 lets a caller read the state just before it.
            let exact = now.plus(position * h);
            let rounded = Time::from(exact.floor());
            let cut = if rounded.since(now) > 0.99 * position * h {
                rounded
            } else {
                exact
            };
            let shortest = SHORTEST * self.resolution();
            let cut = if cut.since(now) < shortest {
                now.plus(shortest)
            } else {
                cut
            };
            if cut < end {
                (end, kept) = (cut, cut.since(now));
                if let Err(cause) = self.attempt(Length::exactly(kept / self.span)) {
                    return self.reject(kept, Err(cause)).map(|()| true);
                }
            }
        }
        self.accept(kept, end)?;
        self.plan(h, error);
        let unit = self.resolution();
        let is_cornered = h < 100.0 * unit && end.since(self.breaks.last) > 1e3 * unit;
        if (is_cornered || end == next) && is_pole(self.rhs.system, &self.step.y, end.rounded)? {
            return Err(Cause::BlowUp);
        }
        if end == next {
            self.breaks.pass();
            self.accepted = None;
        }
        match self.detector.commit(now, h, end)? {
            Verdict::Continue => {}
            Verdict::Stop => return Ok(false),
            Verdict::Reset(state, interval) => {
                let terms = self.request.problem.lower_orders();
                self.doubts
                    .note_reset(end.rounded, &self.step, &state, terms);
                self.step.jump_to(&state);
                self.breaks.begin_at(end, 0);
                self.resets.push(end);
                self.wish = 1e-3 * h.min(interval);
                self.accepted = None;
            }
        }
        Ok(true)
    }

    fn accept(&mut self, h: f64, end: Time) -> Attempt {
        // Growing a vector, and the pass kept for comparison, take three times the room.
        let bytes = 3 * (size_of::<Series>() * self.rhs.dense.dim() + size_of::<Time>());
        let claim = self.rhs.system.claim(bytes as u128);
        claim.map_err(|_| Cause::TooManySteps)?;
        self.step.commit(h);
        self.doubts.note_step(end.rounded, &self.step);
        self.rhs.dense.push(end, &self.step.series);
        if h > self.resolution() {
            self.resolved_size = max_abs(&self.step.y);
        }
        Ok(())
    }

    /// Chooses the step after an accepted one.
    fn plan(&mut self, h: f64, error: f64) {
        let (error, power) = (error.max(1e-12), (STAGES as f64).recip());
        let mut growth = (AIM / error).powf(power);
        let age = self.now().since(self.breaks.last);
        if h > 0.2 * age && self.rejected.is_none() {
            // Next to a break the solution is self-similar, and steps grow with its distance.
            growth *= (age / (age - h).max(0.0)).min(6.0).powf(0.9);
        } else if let Some((before, its_error)) = self.accepted {
            // A trend towards shorter steps is followed (Gustafsson, 1994).
            growth *= (h / before * (its_error.max(0.01) / error).powf(power)).clamp(0.3, 1.0);
        }
        let most = if self.rejected.take().is_some() {
            1.0
        } else {
            MOST_GROWTH
        };
        // At the level of rounding the estimate no longer falls with the step.
        let least = if error < 0.01 { 1.2 } else { 0.2 };
        self.wish = h * growth.max(least).min(most);
        self.accepted = Some((h, error));
    }

    /// Chooses a shorter step, or gives up.
    fn reject(&mut self, h: f64, outcome: Attempt<f64>) -> Attempt {
        self.rhs.system.report.work.rejected_steps += 1;
        let now = self.now();
        if let Err(Cause::Callback(error)) = outcome {
            return Err(Cause::Callback(error));
        }
        if h <= 1.5 * SHORTEST * self.resolution() {
            let size = max_abs(&self.step.y);
            return Err(match outcome {
                _ if size > 1e150 || size > 1.2 * self.resolved_size.max(1.0) => Cause::BlowUp,
                Err(cause @ Cause::NotFinite { .. }) => cause,
                // The state may have met a jump of f, which is a break like one in time.
                _ if now.since(self.breaks.last) > 1e6 * self.resolution() => {
                    self.breaks.begin_at(now, 0);
                    (self.accepted, self.rejected) = (None, None);
                    return Ok(());
                }
                _ => Cause::StepUnderflow,
            });
        }
        let (error, is_fresh) = (outcome.unwrap_or(f64::NAN), now == self.breaks.last);
        let before = self.rejected.replace((h, error));
        // Two failures show the power of the step in the error, which is low at a singularity.
        let lowest = if is_fresh {
            self.rhs.system.orders[0].min(1.0)
        } else {
            2.0
        };
        let power = match before {
            Some((longer, its_error)) if its_error.is_finite() && longer > h => {
                ((its_error / error).ln() / (longer / h).ln()).clamp(lowest, STAGES as f64)
            }
            _ if is_fresh => 2.0,
            _ => 0.8 * STAGES as f64,
        };
        self.wish = h * match error.is_finite() {
            true => (AIM / error)
                .powf(power.recip())
                .clamp(if is_fresh { 1e-30 } else { 0.1 }, 0.8),
            false if is_fresh && before.is_some() => 1e-3,
            false => 0.3,
        };
        if before.is_some() || error > 100.0 || error.is_nan() {
            self.look_for_jump(h)?;
        }
        Ok(())
    }

    /// Whether a break at `t` would leave no time to read `f` at, but a break at which it is singular.
    fn borders_a_singularity(&mut self, t: f64) -> bool {
        let mut value = self.rhs.system.zeros();
        [self.breaks.last, self.breaks.next()].iter().any(|mark| {
            [t.next_down(), t.next_up()].contains(&mark.rounded)
                && matches!(
                    self.rhs.system.eval(mark.rounded, &self.step.y, &mut value),
                    Err(Cause::NotFinite { .. } | Cause::BlowUp)
                )
        })
    }

    fn look_for_jump(&mut self, h: f64) -> Attempt {
        let now = self.now();
        match find_jump(
            &mut self.rhs,
            &self.step.y,
            now.floor(),
            now.plus(h).rounded,
        ) {
            Ok(Some(t)) if self.borders_a_singularity(t) => {}
            Ok(Some(t)) if Time::from(t).since(now) > FINEST_TIME * self.span => {
                self.breaks.insert(t.into(), 0);
                (self.wish, self.rejected) = (self.wish.max(0.99 * h), None);
            }
            Ok(Some(_)) if now > self.breaks.last => self.breaks.begin_at(now, 0),
            Err(Cause::Callback(error)) => return Err(Cause::Callback(error)),
            _ => {}
        }
        Ok(())
    }
}
