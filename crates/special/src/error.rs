//! Why a value or a rule could not be computed.

/// Why a value or a rule could not be computed. Messages have the form "cause; remedy".
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An input lies outside the domain.
    #[error("{name} is {value:?}; give {expected}")]
    #[non_exhaustive]
    InvalidParameter {
        /// The input's name.
        name: &'static str,
        /// What was given.
        value: f64,
        /// What is accepted.
        expected: &'static str,
    },
    /// The function grows beyond the range of a double.
    #[error("the Mittag-Leffler function overflows a double here; use a smaller argument")]
    Overflow,
    /// The promised accuracy is out of reach even with 32 digits.
    #[error(
        "the Mittag-Leffler function is too ill-conditioned here for 12 digits; \
         use a smaller argument or a larger beta"
    )]
    IllConditioned,
}

pub(crate) fn require(
    holds: bool,
    name: &'static str,
    value: f64,
    expected: &'static str,
) -> Result<(), Error> {
    holds.then_some(()).ok_or(Error::InvalidParameter {
        name,
        value,
        expected,
    })
}
