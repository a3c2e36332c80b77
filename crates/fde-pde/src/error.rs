//! What can go wrong, and what to try then.

use std::fmt;

use qvolt_fde_linear::Error as Linear;
use qvolt_fde_nonlinear::{Cause, Error as Nonlinear};
use qvolt_toeplitz::{Error as Toeplitz, memory_shortage};

use crate::Method;

/// The result of an operation of this crate.
pub type Result<T> = std::result::Result<T, Error>;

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
    /// An advection problem was given a value at its right end.
    #[error(
        "advection takes no right boundary value, as its derivative looks only to the left and so \
         fixes u there; leave it out, or pose a diffusion problem, whose sine and hybrid methods \
         take one"
    )]
    RightBoundary,
    /// A function of the problem is infinite or NaN.
    #[error("{what} is not finite at {place}; make it finite on the whole domain")]
    #[non_exhaustive]
    NotFinite {
        /// The function.
        what: &'static str,
        /// Its arguments.
        place: String,
    },
    /// The run does not fit in memory.
    #[error(
        "the run needs at least {:.1} GiB of memory, and {:.1} GiB is available; use fewer \
         intervals or steps, or keep fewer times",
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
    /// The solution is too large for double precision.
    #[error("the solution overflows double precision; scale the data down")]
    Overflow,
    /// The solver beneath could not deliver.
    #[error("{0}")]
    Solver(#[source] Box<dyn std::error::Error + Send + Sync>),
    /// The progress callback asked to stop.
    #[error("the solve was cancelled")]
    Cancelled,
}

impl Error {
    /// Whether the request itself is at fault, as opposed to a solver that could not deliver.
    pub fn is_bad_input(&self) -> bool {
        !matches!(self, Self::Overflow | Self::Solver(_) | Self::Cancelled)
    }

    /// The error for a parameter unless it `is_valid`.
    pub(crate) fn require(
        is_valid: bool,
        name: &'static str,
        value: impl fmt::Debug,
        expected: impl fmt::Display,
    ) -> Result<()> {
        if is_valid {
            return Ok(());
        }
        Err(Self::invalid(name, value, expected))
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
}

/// Refuses the run unless this many bytes fit in memory.
pub(crate) fn claim(needed: u128) -> Result<()> {
    memory_shortage(needed).map_or(Ok(()), |available| {
        Err(Error::OutOfMemory { needed, available })
    })
}

impl From<Toeplitz> for Error {
    fn from(error: Toeplitz) -> Self {
        match error {
            Toeplitz::OutOfMemory {
                needed, available, ..
            } => Self::OutOfMemory { needed, available },
            // The data were checked, so a value that is not finite has overflowed.
            Toeplitz::Overflow | Toeplitz::NotFinite { .. } => Self::Overflow,
            other => Self::Solver(other.into()),
        }
    }
}

/// The errors that the solvers beneath share with this crate.
macro_rules! convert {
    ($source:ident, $error:ident, $($arms:tt)*) => {
        impl From<$source> for Error {
            fn from($error: $source) -> Self {
                match $error {
                    $source::InvalidParameter { name, value, expected, .. } => {
                        Self::InvalidParameter { name, value, expected }
                    }
                    $source::OutOfMemory { needed, available, .. } => {
                        Self::OutOfMemory { needed, available }
                    }
                    $($arms)*
                    other => Self::Solver(other.into()),
                }
            }
        }
    };
}

convert! {
    Linear, error,
    Linear::Overflow => Self::Overflow,
    Linear::Cancelled => Self::Cancelled,
    Linear::ForcingNotFinite { time, .. } => Self::NotFinite {
        what: "the forcing or a boundary value",
        place: format!("t = {time:?}"),
    },
}

convert! {
    Nonlinear, error,
    Nonlinear::Stopped(stop) => match stop.cause {
        Cause::Cancelled => Self::Cancelled,
        Cause::BlowUp => Self::Overflow,
        Cause::NotFinite { .. } => Self::NotFinite {
            what: "the forcing or a boundary value",
            place: format!("t = {:?}", stop.time),
        },
        _ => Self::Solver(stop),
    },
}
