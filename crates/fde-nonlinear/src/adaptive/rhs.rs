//! The right-hand side at times finer than an `f64`, with its delayed arguments.

use super::dense::{Dense, evaluate};
use super::radau::Series;
use super::time::Time;
use crate::Cause;
use crate::error::Attempt;
use crate::problem::Delays;
use crate::system::{System, all_finite};

/// Delayed times are moved back by this share of the time, so that rounding cannot carry the end of
/// a step across a jump.
const LOOK_BACK: f64 = 1e-30;

pub(super) struct Rhs<'a> {
    pub system: &'a mut System,
    pub delays: Option<&'a Delays>,
    pub dense: Dense,
    /// The step under way, for delays that are shorter than it.
    pub length: f64,
    pub trial: Vec<Series>,
    /// `f` is read only strictly between the last break and the next, so either side may own a jump.
    window: (f64, f64),
    /// The share of a step by which a time may be rounded.
    slack: f64,
    neighbours: [Vec<f64>; 2],
    /// By how much a line between two times may miss `f`, on the step under way.
    pub noise: Vec<f64>,
    /// Whether the last value came from two times.
    pub has_blended: bool,
}

impl<'a> Rhs<'a> {
    pub fn new(system: &'a mut System, delays: Option<&'a Delays>, slack: f64) -> Self {
        let visible = &system.y0()[..system.equations.visible];
        Self {
            dense: Dense::new(system.grid.t_start, visible),
            length: 0.0,
            trial: Vec::new(),
            window: (f64::MIN, f64::MAX),
            slack,
            neighbours: [system.zeros(), system.zeros()],
            noise: system.zeros(),
            has_blended: false,
            system,
            delays,
        }
    }

    pub fn confine(&mut self, last_break: Time, next_break: Time) {
        self.window = (last_break.rounded.next_up(), next_break.rounded.next_down());
    }

    #[inline]
    pub fn confined(&self, t: f64) -> f64 {
        t.min(self.window.1).max(self.window.0)
    }

    /// Whether the step under way reads its own states.
    pub fn overlaps(&self) -> bool {
        let is_short = |&lag: &f64| lag < self.length;
        self.delays.is_some_and(|d| d.lags.iter().any(is_short))
    }

    /// `f` at this offset into the step under way. Where rounding the time would show, it is the
    /// line between the two nearest times. Returns the rounded time.
    #[inline]
    pub fn eval(&mut self, offset: f64, y: &[f64], out: &mut [f64]) -> Attempt<f64> {
        let time = self.dense.end().plus(offset);
        if let Some(delays) = self.delays {
            self.look_back(delays, time)?;
        }
        let t = self.confined(time.rounded);
        self.system.eval(t, y, out)?;
        self.has_blended = time.rest.abs() > self.slack * self.length;
        if self.has_blended {
            self.blend(time, y, out)?;
        }
        Ok(t)
    }

    #[cold]
    fn blend(&mut self, time: Time, y: &[f64], out: &mut [f64]) -> Attempt {
        let (up, down) = (time.rounded.next_up(), time.rounded.next_down());
        let (near, far) = if time.rest > 0.0 {
            (up, down)
        } else {
            (down, up)
        };
        if [time.rounded, near].iter().any(|&t| self.confined(t) != t) {
            return Ok(());
        }
        let [at_near, at_far] = &mut self.neighbours;
        self.system.eval(near, y, at_near)?;
        self.system
            .eval(far.clamp(self.window.0, self.window.1), y, at_far)?;
        let (share, ratio) = (
            time.rest / (near - time.rounded),
            (near - time.rounded) / (time.rounded - far),
        );
        for (c, value) in out.iter_mut().enumerate() {
            let bend = at_near[c] - *value - ratio * (*value - at_far[c]);
            self.noise[c] = self.noise[c].max(0.125 * bend.abs());
            *value += share * (at_near[c] - *value);
        }
        Ok(())
    }

    fn look_back(&mut self, delays: &Delays, time: Time) -> Attempt {
        let (start, now) = (self.dense.knots[0], self.dense.end());
        let states = self.system.arguments.chunks_exact_mut(self.dense.dim());
        for (state, lag) in states.skip(1).zip(&delays.lags) {
            let then = time.plus(-lag).plus(-LOOK_BACK * time.rounded.abs());
            if then <= start {
                let t = then.rounded.min(start.rounded.next_down());
                (delays.before_start)(t, &[], state).map_err(Cause::Callback)?;
                if !all_finite(state) {
                    let text = format!("the state before the start is not finite at t = {t:?}");
                    return Err(Cause::Callback(text.into()));
                }
            } else if then <= now {
                self.dense.at(then, state);
            } else {
                evaluate(&self.trial, then.since(now) / self.length, state);
            }
        }
        Ok(())
    }
}
