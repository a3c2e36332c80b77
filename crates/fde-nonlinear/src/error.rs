//! What can go wrong, and what to try then.

use std::fmt;

use crate::{Method, Solution};

/// The result of an operation of this crate.
pub type Result<T> = std::result::Result<T, Error>;

/// The error of a caller's function. It comes back unchanged in [`Cause::Callback`].
pub type CallbackError = Box<dyn std::error::Error + Send + Sync>;

/// The result of a part of a step.
pub(crate) type Attempt<T = ()> = std::result::Result<T, Cause>;

const GIB: f64 = (1u64 << 30) as f64;

/// Why there is no solution. Each message gives the cause and then the remedy.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter is out of range.
    #[error("{name} is {value}, but it must be {expected}")]
    #[non_exhaustive]
    InvalidParameter {
        /// The parameter's name in this crate.
        name: &'static str,
        /// What was given.
        value: String,
        /// What is allowed.
        expected: String,
    },
    /// The method cannot take this problem or option.
    #[error("the {method} method {reason}; use {alternative}")]
    #[non_exhaustive]
    Unsuitable {
        /// The method that was asked for.
        method: Method,
        /// Why it cannot, as the rest of a sentence about it.
        reason: String,
        /// A method that can.
        alternative: Method,
    },
    /// The run does not fit in memory.
    #[error(
        "the run needs at least {:.1} GiB of memory, and {:.1} GiB is available; use fewer steps \
         or fewer equations",
        *needed as f64 / GIB,
        *available as f64 / GIB
    )]
    #[non_exhaustive]
    OutOfMemory {
        /// Bytes needed.
        needed: u128,
        /// Bytes available.
        available: u64,
    },
    /// The run began, and ended before the end time.
    #[error(transparent)]
    Stopped(Box<Stopped>),
}

/// A run that ended early.
#[derive(Debug)]
#[non_exhaustive]
pub struct Stopped {
    /// The time of the failure, or the time reached if the run was cancelled.
    pub time: f64,
    /// What happened.
    pub cause: Cause,
    /// The method that ran.
    pub method: Method,
    /// A method to try, where the fault may lie with this one.
    pub alternative: Option<Method>,
    /// The steps before the failure. A [`Stepper`](crate::Stepper) keeps none.
    pub solution: Option<Solution>,
}

/// What ended a run early.
#[derive(Debug)]
#[non_exhaustive]
pub enum Cause {
    /// The solution left the range of `f64`.
    BlowUp,
    /// The right-hand side was NaN or infinite at a state of ordinary size.
    #[non_exhaustive]
    NotFinite {
        /// The first such component, from 0.
        component: usize,
    },
    /// Newton's iteration found no root that continues the solution.
    NewtonFailed,
    /// The corrections did not reach [`Options::corrector_tol`](crate::Options::corrector_tol).
    CorrectorFailed,
    /// No step that double precision can hold meets the tolerance.
    StepUnderflow,
    /// The steps reached [`Options::max_steps`](crate::Options::max_steps), or filled the memory.
    TooManySteps,
    /// The resets of an [`Event`](crate::Event) come ever faster, towards infinitely many.
    EventsAccumulate,
    /// A caller's function returned this error.
    Callback(CallbackError),
    /// The progress callback asked to stop.
    Cancelled,
}

impl Stopped {
    /// The error of a run for which no other method would do better.
    pub(crate) fn error(
        time: f64,
        cause: Cause,
        method: Method,
        so_far: Option<Solution>,
    ) -> Error {
        Error::Stopped(Box::new(Self {
            time,
            cause,
            method,
            alternative: None,
            solution: so_far,
        }))
    }
}

impl fmt::Display for Stopped {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { time, method, .. } = self;
        let is_adaptive = *method == Method::Adaptive;
        match &self.cause {
            Cause::BlowUp if is_adaptive => write!(
                out,
                "the solution blows up at t = {time:?}: it has no bounded continuation, or none \
                 in double precision; shorten the interval"
            ),
            Cause::NotFinite { component } if is_adaptive => write!(
                out,
                "the right-hand side of equation {} is NaN or infinite right after t = {time:?}: \
                 it is singular there, or the solution leaves its domain; check the function, or \
                 shorten the interval",
                component + 1
            ),
            Cause::StepUnderflow => write!(
                out,
                "the step size underflows at t = {time:?}: the right-hand side is singular or \
                 noisy there, or the solution sticks to a jump of it; smooth the jump, loosen the \
                 tolerance, or shorten the interval"
            ),
            Cause::TooManySteps => write!(
                out,
                "the steps run out at t = {time:?}: the solution changes too fast for so long an \
                 interval; allow more steps, loosen the tolerance, or shorten the interval"
            ),
            Cause::EventsAccumulate => write!(
                out,
                "the resets of an event accumulate at t = {time:?}, and the solution has no \
                 continuation; shorten the interval, or add an event that stops the run"
            ),
            Cause::BlowUp => write!(
                out,
                "the solution blows up at t = {time:?}: the equation has no bounded solution that \
                 far, or {method} is unstable at this step size; shorten the interval, or use \
                 more steps"
            ),
            Cause::NotFinite { component } => write!(
                out,
                "the right-hand side of equation {} is NaN or infinite at t = {time:?}: it is \
                 singular there, or {method} stepped out of its domain; check the function, or \
                 use more steps",
                component + 1
            ),
            Cause::NewtonFailed => write!(
                out,
                "Newton's iteration did not converge to a root that continues the solution at \
                 t = {time:?}: it blows up near there, grows too fast for the step, the right-hand \
                 side jumps with y, or a given Jacobian is wrong; shorten the interval, or use more \
                 steps"
            ),
            Cause::CorrectorFailed => write!(
                out,
                "the corrector did not converge at t = {time:?}: the problem is too stiff for \
                 {method} at this step size; allow more corrections, or use more steps"
            ),
            Cause::Callback(error) => write!(out, "a callback failed at t = {time:?}: {error}"),
            Cause::Cancelled => write!(out, "the solve was cancelled at t = {time:?}"),
        }?;
        match self.alternative {
            Some(alternative) => write!(out, " or the {alternative} method"),
            None => Ok(()),
        }
    }
}

impl std::error::Error for Stopped {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match &self.cause {
            Cause::Callback(error) => Some(error.as_ref()),
            _ => None,
        }
    }
}

impl Error {
    /// Whether the request itself is at fault, as opposed to a solver that could not deliver.
    pub fn is_bad_input(&self) -> bool {
        !matches!(self, Self::Stopped(_))
    }

    /// The steps that [`solve`](crate::solve()) finished before it stopped.
    pub fn solution_so_far(&self) -> Option<&Solution> {
        match self {
            Self::Stopped(stopped) => stopped.solution.as_ref(),
            _ => None,
        }
    }

    /// Refuses work of this many bytes, unless they fit.
    pub(crate) fn require_memory(needed: u128) -> Result<()> {
        qvolt_toeplitz::memory_shortage(needed).map_or(Ok(()), |available| {
            Err(Self::OutOfMemory { needed, available })
        })
    }

    pub(crate) fn invalid(
        name: &'static str,
        value: impl fmt::Debug,
        expected: impl fmt::Display,
    ) -> Self {
        Self::InvalidParameter {
            name,
            value: format!("{value:?}"),
            expected: expected.to_string(),
        }
    }

    /// The error for a parameter unless it `is_valid`.
    pub(crate) fn require(
        is_valid: bool,
        name: &'static str,
        value: impl fmt::Debug,
        expected: impl fmt::Display,
    ) -> Result<()> {
        if is_valid {
            Ok(())
        } else {
            Err(Self::invalid(name, value, expected))
        }
    }
}
