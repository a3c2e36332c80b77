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
    /// The result is too large for double precision.
    #[error("the result overflows double precision; scale the input down")]
    Overflow,
}
