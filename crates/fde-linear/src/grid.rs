//! The even grid.

use crate::{Error, Result};

/// The times `t_j = j·T/n`, for `j = 0..=n`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    t_end: f64,
    steps: u64,
}

impl Grid {
    /// The most steps that a grid can have.
    pub const MAX_STEPS: u64 = 1 << 62;

    /// The grid of `steps` steps on `[0, t_end]`.
    ///
    /// # Errors
    /// Unless `t_end` is positive and finite, and `steps` is 1 to [`Self::MAX_STEPS`].
    pub fn new(t_end: f64, steps: u64) -> Result<Self> {
        Error::require(
            t_end > 0.0 && t_end.is_finite(),
            "t_end",
            t_end,
            "positive and finite",
        )?;
        Error::require(
            (1..=Self::MAX_STEPS).contains(&steps),
            "steps",
            steps,
            "from 1 to 2^62",
        )?;
        let grid = Self { t_end, steps };
        Error::require(
            grid.step_size().is_normal(),
            "t_end",
            t_end,
            "large enough for a step of 1e-307",
        )?;
        Ok(grid)
    }

    /// The number of steps, `n`.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The end time, `T`.
    pub fn t_end(&self) -> f64 {
        self.t_end
    }

    /// The step, `h = T/n`.
    pub fn step_size(&self) -> f64 {
        self.t_end / self.steps as f64
    }

    /// The time of index `j`. It is exactly `T` at `j = n`.
    #[inline]
    pub fn time(&self, j: u64) -> f64 {
        let (j, n) = (j as f64, self.steps as f64);
        // Multiplying first gives the round times that a reader expects, unless it overflows.
        let product = j * self.t_end;
        if j == n || product.is_infinite() {
            j / n * self.t_end
        } else {
            product / n
        }
    }

    /// Up to `count` distinct indices, evenly spread from 0 to `n`. A single one is `n`.
    pub fn sample_indices(&self, count: usize) -> impl ExactSizeIterator<Item = u64> + use<> {
        let count = (self.steps + 1).min(count as u64) as usize;
        let (steps, gaps) = (u128::from(self.steps), count.saturating_sub(1) as u128);
        let index = move |i: usize| (i as u128 * steps + gaps / 2).checked_div(gaps);
        (0..count).map(move |i| index(i).unwrap_or(steps) as u64)
    }

    /// The binary digits of a QTT vector that holds the indices 1 to `n`.
    pub(crate) fn bits(&self) -> u32 {
        (self.steps - 1).max(1).ilog2() + 1
    }

    /// The index at or before `time`, and how far `time` is on the way to the next.
    pub(crate) fn locate(&self, name: &'static str, time: f64) -> Result<(u64, f64)> {
        let inside = (0.0..=self.t_end).contains(&time);
        Error::require(
            inside,
            name,
            time,
            format_args!("from 0 to t_end = {:?}", self.t_end),
        )?;
        let place = time / self.t_end * self.steps as f64;
        let nearest = (place.round() as u64).min(self.steps);
        Ok(if time == self.t_end {
            (self.steps, 0.0)
        } else if self.time(nearest) == time || place as u64 >= self.steps {
            (nearest, 0.0)
        } else {
            (place as u64, place.fract())
        })
    }
}
