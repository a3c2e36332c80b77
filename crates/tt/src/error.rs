//! What can go wrong.

/// The result of an operation of this crate.
pub type Result<T> = std::result::Result<T, Error>;

/// Why an operation could not be done.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument is out of range, or the operands do not fit together.
    #[error("{0}")]
    InvalidInput(String),
    /// The tolerance needs a larger rank than is allowed.
    #[error(
        "the data does not compress to the tolerance within rank {limit}; \
         loosen the tolerance or raise the rank limit"
    )]
    RankLimit {
        /// The largest rank allowed.
        limit: usize,
    },
    /// The work needs more memory than the machine has free.
    #[error("{what} does not fit in memory: it needs {}; {remedy}", crate::train::describe_bytes(*.bytes))]
    TooLarge {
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
