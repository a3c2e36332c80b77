//! The times of a run.

use crate::options::Spacing;
use crate::{Error, Method, Options, Problem, Result};

/// Beyond this many steps, an index is no longer exact as an `f64`.
const MAX_STEPS: u64 = 1 << 52;

/// Equal steps from `origin` to `t_end`. If the origin is not `t_start`, one more step leads to it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Grid {
    pub t_start: f64,
    pub origin: f64,
    pub t_end: f64,
    even: qvolt_fde_linear::Grid,
    even_steps: u64,
}

impl Grid {
    /// For the adaptive method it is the interval alone, as one step.
    pub fn new(problem: &Problem, method: Method, options: &Options) -> Result<Self> {
        let (t_start, t_end) = (problem.t_start, problem.t_end);
        Error::require(t_start.is_finite(), "t_start", t_start, "finite")?;
        let is_valid = t_end > t_start && (t_end - t_start).is_finite();
        let expected = format_args!("finite and after the start time {t_start:?}");
        Error::require(is_valid, "t_end", t_end, expected)?;
        for time in options.output_times.iter().flatten() {
            let expected = format_args!("from {t_start:?} to {t_end:?}");
            Error::require(
                (t_start..=t_end).contains(time),
                "output_times",
                time,
                expected,
            )?;
        }
        let origin = options.split.map_or(t_start, |(time, _)| time);
        let is_valid = options.split.is_none() || (origin > t_start && origin < t_end);
        Error::require(is_valid, "split", origin, "between t_start and t_end")?;
        let steps = match options.spacing {
            Some(Spacing::Steps(steps)) => steps,
            Some(Spacing::StepSize(size)) => {
                let is_valid = size > 0.0 && size.is_finite();
                Error::require(is_valid, "step_size", size, "positive and finite")?;
                // A size that divides the interval but for rounding takes no extra step.
                (((t_end - origin) / size * (1.0 - 1e-14)).ceil() as u64).max(1)
            }
            None if method == Method::Adaptive => 1,
            None => {
                let expected = "given, or else a step size";
                return Err(Error::invalid("steps", format_args!("missing"), expected));
            }
        };
        Self::even(t_start, origin, t_end, steps)
    }

    pub fn even(t_start: f64, origin: f64, t_end: f64, steps: u64) -> Result<Self> {
        let is_valid = (1..=MAX_STEPS).contains(&steps);
        Error::require(is_valid, "steps", steps, "from 1 to 2^52")?;
        let resolution = 2.0 * f64::EPSILON * origin.abs().max(t_end.abs());
        let even = qvolt_fde_linear::Grid::new(t_end - origin, steps).ok();
        let even = even
            .filter(|even| even.step_size() >= resolution)
            .ok_or_else(|| {
                let expected = "few enough for the times of the grid to differ in double precision";
                Error::invalid("steps", steps, expected)
            })?;
        Ok(Self {
            t_start,
            origin,
            t_end,
            even,
            even_steps: steps,
        })
    }

    /// The steps before the origin: 0 or 1.
    #[inline]
    pub fn lead(&self) -> u64 {
        u64::from(self.origin != self.t_start)
    }

    /// All the steps.
    #[inline]
    pub fn steps(&self) -> u64 {
        self.even_steps + self.lead()
    }

    pub fn step_size(&self) -> f64 {
        self.even.step_size()
    }

    /// The time after `index` steps. The last is exactly `t_end`.
    #[inline]
    pub fn time(&self, index: u64) -> f64 {
        match index.checked_sub(self.lead()) {
            None => self.t_start,
            Some(index) if index == self.even_steps => self.t_end,
            Some(index) => self.origin + self.even.time(index),
        }
    }

    /// The time at a position between the equal steps, counted from the origin.
    pub fn time_at(&self, position: f64) -> f64 {
        if position.fract() == 0.0 {
            self.time(position as u64 + self.lead())
        } else {
            self.origin + position * self.step_size()
        }
    }
}
