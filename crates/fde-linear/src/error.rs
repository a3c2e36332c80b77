//! What can go wrong, and what to try then.

use crate::Method;

/// The result of an operation of this crate.
pub type Result<T> = std::result::Result<T, Error>;

/// The name of the forcing in [`Error::RankLimit`].
pub(crate) const THE_FORCING: &str = "the forcing";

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
    /// The diagonal of the system is zero.
    #[error(
        "the system is singular: its diagonal, such as 1 − mass·h^alpha/Γ(alpha + 2), is zero for the \
         step h = {step:?}; use more steps"
    )]
    #[non_exhaustive]
    SingularDiagonal {
        /// The step `h`.
        step: f64,
    },
    /// The forcing is infinite or NaN at a grid point.
    #[error(
        "the forcing is {value} at t = {time:?} (index {index}); it must be finite at every grid \
         point from 0 to t_end"
    )]
    #[non_exhaustive]
    ForcingNotFinite {
        /// The grid index.
        index: u64,
        /// Its time.
        time: f64,
        /// The forcing there.
        value: f64,
    },
    /// Dense vectors of this length do not fit in memory.
    #[error(
        "dense vectors of this length need {:.1} GiB of memory, and {:.1} GiB is available; use \
         fewer steps, or solve by qtt and read the values in parts",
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
    /// The rule makes errors grow, though the equation does not.
    #[error(
        "the product trapezoidal rule is unstable for this equation at the step h = {step:?}: errors \
         grow by a factor of {growth:.6} in each step; use more steps"
    )]
    #[non_exhaustive]
    Unstable {
        /// The step `h`.
        step: f64,
        /// The factor by which the fastest mode grows in one step.
        growth: f64,
    },
    /// The solution is too large for double precision.
    #[error(
        "the solution overflows double precision before t_end; shorten the interval, or scale the \
         data down"
    )]
    Overflow,
    /// Something does not compress to the tolerance.
    #[error(
        "{what} does not compress to the tolerance within rank {limit}; use the fft method with \
         steps that fit in memory, a looser tolerance or a higher rank limit"
    )]
    #[non_exhaustive]
    RankLimit {
        /// The vector in question.
        what: &'static str,
        /// The largest rank allowed.
        limit: usize,
    },
    /// The check of the result found it less accurate than was asked.
    #[error(
        "the {method} method reached an estimated error of {estimate:.1e} of max|y|, which misses \
         the tolerance {tol:e}; loosen the tolerance or try another method"
    )]
    #[non_exhaustive]
    ToleranceNotMet {
        /// The method that ran.
        method: Method,
        /// Its estimated error, relative to `max|y|`.
        estimate: f64,
        /// The tolerance.
        tol: f64,
    },
    /// The problem's own conditioning rules the tolerance out.
    #[error(
        "double precision allows an error of {floor:.1e} of max|y| at best on this problem, which \
         misses the tolerance {tol:e}; loosen the tolerance"
    )]
    #[non_exhaustive]
    ToleranceTooTight {
        /// The smallest error that could be reported, relative to `max|y|`.
        floor: f64,
        /// The tolerance.
        tol: f64,
    },
    /// A derivative magnifies the noise of its input beyond its own size.
    #[error(
        "the derivative magnifies the noise of the samples to {noise:.1e}, which leaves no digit of \
         values near {size:.1e}; use fewer samples, further apart"
    )]
    #[non_exhaustive]
    LostInNoise {
        /// The estimated effect of the noise.
        noise: f64,
        /// The size of the result.
        size: f64,
    },
    /// The linear algebra failed for another reason.
    #[error("{0}; try another method")]
    Breakdown(String),
    /// A stored solution could not be written or read.
    #[error("{0}")]
    Storage(String),
    /// The progress callback asked to stop.
    #[error("the solve was cancelled")]
    Cancelled,
}

impl Error {
    /// Whether the request itself is at fault, as opposed to a solver that could not deliver.
    pub fn is_bad_input(&self) -> bool {
        matches!(
            self,
            Self::InvalidParameter { .. }
                | Self::SingularDiagonal { .. }
                | Self::ForcingNotFinite { .. }
                | Self::OutOfMemory { .. }
                | Self::Storage(_)
        )
    }

    /// The error for a parameter unless it `is_valid`.
    pub(crate) fn require(
        is_valid: bool,
        name: &'static str,
        value: impl std::fmt::Debug,
        expected: impl std::fmt::Display,
    ) -> Result<()> {
        if is_valid {
            return Ok(());
        }
        Err(Self::InvalidParameter {
            name,
            value: format!("{value:?}"),
            expected: expected.to_string(),
        })
    }
}

impl From<qvolt_toeplitz::Error> for Error {
    fn from(error: qvolt_toeplitz::Error) -> Self {
        use qvolt_toeplitz::Error as Dense;
        match error {
            Dense::Overflow => Self::Overflow,
            Dense::Cancelled => Self::Cancelled,
            Dense::OutOfMemory {
                needed, available, ..
            } => Self::OutOfMemory { needed, available },
            other => Self::Breakdown(other.to_string()),
        }
    }
}

impl From<qvolt_tt::Error> for Error {
    fn from(error: qvolt_tt::Error) -> Self {
        use qvolt_tt::Error as Train;
        match error {
            Train::Overflow => Self::Overflow,
            Train::Cancelled => Self::Cancelled,
            Train::Inaccurate { residual, .. } => {
                Self::Breakdown(format!("the inverse has a residual of {residual:.1e}"))
            }
            Train::RankLimit { limit, .. } => Self::RankLimit {
                what: "the solution",
                limit,
            },
            other => Self::Breakdown(other.to_string()),
        }
    }
}
