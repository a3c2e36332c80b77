//! Zero crossings that are recorded, end the run or reset the state.

use std::fmt;
use std::sync::Arc;

use crate::Outcome;
use crate::problem::Callback;

/// Which way a condition passes through zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Direction {
    /// Either way.
    #[default]
    Any,
    /// From negative to positive.
    Rising,
    /// From positive to negative.
    Falling,
}

#[derive(Clone)]
pub(crate) enum Action {
    Record,
    Stop,
    Reset(Callback),
}

/// A change of sign of `g(t, y)`, for [`Problem::event`](crate::Problem::event).
///
/// The sign is read at every stage, and the time is found on the dense output. A zero at the start
/// time is no crossing, and two crossings between neighbouring stages go unseen.
///
/// ```
/// use qvolt_fde_nonlinear::{Event, Options, Problem, solve};
///
/// let half = Event::when(|_t, y| y[0] - 0.5).stop();
/// let problem = Problem::scalar(0.5, 1.0, 10.0, |_t, y| -y).event(half);
/// let solution = solve(&problem, &Options::new())?;
/// assert!((solution.crossings()[0].time - 0.591_483_7).abs() < 1e-6);
/// # Ok::<(), qvolt_fde_nonlinear::Error>(())
/// ```
#[derive(Clone)]
pub struct Event {
    pub(crate) condition: Callback,
    pub(crate) direction: Direction,
    pub(crate) action: Action,
}

impl Event {
    /// An event that is only recorded, whichever way `condition(t, y)` crosses zero.
    pub fn when<R: Outcome<f64>>(
        condition: impl Fn(f64, &[f64]) -> R + Send + Sync + 'static,
    ) -> Self {
        Self {
            condition: Arc::new(move |t, y, out| {
                condition(t, y).into_result().map(|value| out[0] = value)
            }),
            direction: Direction::Any,
            action: Action::Record,
        }
    }

    /// Counts only the crossings in this direction.
    #[must_use]
    pub fn direction(self, direction: Direction) -> Self {
        Self { direction, ..self }
    }

    /// Ends the run at the first crossing, as a success.
    #[must_use]
    pub fn stop(self) -> Self {
        let action = Action::Stop;
        Self { action, ..self }
    }

    /// Lets `reset(t, y)` change the state at each crossing.
    ///
    /// The memory stays: from then on `y = y₀ + Σ jumps + I^α f`, with the integral still taken from
    /// the start time (Fečkan, Zhou and Wang, 2012). Derivatives of `y` do not jump.
    #[must_use]
    pub fn reset<R: Outcome<()>>(
        self,
        reset: impl Fn(f64, &mut [f64]) -> R + Send + Sync + 'static,
    ) -> Self {
        let action = Action::Reset(Arc::new(move |t, _, y| reset(t, y).into_result()));
        Self { action, ..self }
    }
}

impl fmt::Debug for Event {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Event")
            .field("direction", &self.direction)
            .finish_non_exhaustive()
    }
}

/// An [`Event`] that happened.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Crossing {
    /// Which one, counted from 0 in the order in which they were added.
    pub event: usize,
    /// When.
    pub time: f64,
    /// The state then, before any reset.
    pub state: Vec<f64>,
}
