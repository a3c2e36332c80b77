//! What can go wrong.

/// The result of an operation of this crate.
pub type Result<T> = std::result::Result<T, Error>;

/// Why an operation could not be done.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument is out of range, or the operands do not fit together.
    #[error("{0}")]
    InvalidParameter(String),
    /// The tolerance needs a larger rank than is allowed.
    #[error(
        "the data does not compress to the tolerance within rank {limit}; \
         loosen the tolerance or raise the rank limit"
    )]
    #[non_exhaustive]
    RankLimit {
        /// The largest rank allowed.
        limit: usize,
    },
    /// A function gave an infinity or a NaN.
    #[error("the function is not finite at index {index:?}; it must be finite at every index")]
    #[non_exhaustive]
    NotFinite {
        /// The index: one number for a vector, one for each mode of a tensor.
        index: Vec<u64>,
    },
    /// A cross approximation needs more values than it may take.
    #[error(
        "the cross approximation needs more than {budget} values of the function; loosen the \
         tolerance or raise the budget"
    )]
    #[non_exhaustive]
    Budget {
        /// The most evaluations allowed.
        budget: u64,
    },
    /// An iteration stopped improving before it met the tolerance.
    #[error("the approximation stalled at an error of {error:.1e}; loosen the tolerance")]
    #[non_exhaustive]
    Stalled {
        /// The error that was left.
        error: f64,
    },
    /// A cross approximation saw nothing but zeros, which proves nothing about a large tensor.
    #[error("all {evaluations} entries sampled are zero; give a pivot at which the tensor is not")]
    #[non_exhaustive]
    NothingFound {
        /// How many entries were sampled.
        evaluations: u64,
    },
    /// Newton's iteration for a reciprocal did not converge.
    #[error(
        "the reciprocal did not converge: an entry is zero, or too small beside the largest for \
         double precision"
    )]
    NotInvertible,
    /// An inverse failed its check: the matrix is ill-conditioned, or the method does not suit it.
    #[error("the inverse has a residual of {residual:.1e}; use a shorter column or a dense method")]
    #[non_exhaustive]
    Inaccurate {
        /// The estimated 1-norm of `I − A·B`, relative to the sums of the rows of `A`.
        residual: f64,
    },
    /// The progress callback asked to stop.
    #[error("the computation was cancelled")]
    Cancelled,
    /// Dense work on a short leading block failed, as it does when the diagonal is zero.
    #[error(transparent)]
    Dense(qvolt_toeplitz::Error),
    /// The work needs more memory than the machine has free.
    #[error("{what} does not fit in memory: it needs {}; {remedy}", crate::train::describe_bytes(*.bytes))]
    #[non_exhaustive]
    OutOfMemory {
        /// What was to be allocated.
        what: String,
        /// The bytes needed, or `None` if their number overflows.
        bytes: Option<u64>,
        /// What to do instead.
        remedy: &'static str,
    },
    /// A file is damaged, is not an [`Archive`](crate::Archive), or lacks what was asked of it.
    #[error("{0}")]
    InvalidFile(String),
    /// The system refused to read or write.
    #[error("cannot {action}: {cause}; check the path, its permissions and the disk")]
    #[non_exhaustive]
    Io {
        /// What was being done, such as `read train.npz`.
        action: String,
        /// The system's reason.
        cause: std::io::Error,
    },
    /// Neither the library's singular value decomposition nor the Jacobi fallback converged.
    #[error("a singular value decomposition did not converge; please report the input")]
    SvdFailed,
    /// The result is too large for double precision.
    #[error("the result overflows double precision; scale the input down")]
    Overflow,
}

impl From<qvolt_toeplitz::Error> for Error {
    fn from(error: qvolt_toeplitz::Error) -> Self {
        match error {
            qvolt_toeplitz::Error::Overflow => Self::Overflow,
            other => Self::Dense(other),
        }
    }
}
