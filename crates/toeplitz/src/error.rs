//! The ways in which an operation can fail.

/// The result of an operation of this crate.
pub type Result<T> = std::result::Result<T, Error>;

const GIB: f64 = (1u64 << 30) as f64;

/// Why an operation gave no result.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The size is zero.
    #[error("the matrix is empty; give at least its diagonal entry")]
    Empty,
    /// A slice does not have the size of the matrix or plan.
    #[error("the {name} has {found} entries; give exactly {expected}, the size that was set up")]
    #[non_exhaustive]
    LengthMismatch {
        /// The argument at fault.
        name: &'static str,
        /// The size of the matrix or plan.
        expected: usize,
        /// The length of the argument.
        found: usize,
    },
    /// An input holds a NaN or an infinity.
    #[error("entry {index} of the {name} is not finite; give finite numbers only")]
    #[non_exhaustive]
    NotFinite {
        /// The argument at fault.
        name: &'static str,
        /// The first such entry.
        index: usize,
    },
    /// The diagonal is zero, or the diagonal block is singular.
    #[error(
        "the matrix is singular because its diagonal is zero or a singular block; give a nonzero \
         first entry or an invertible first block"
    )]
    Singular,
    /// The rounding errors of a column's later entries swamp the earlier rows of a block system.
    #[error(
        "a column grows so steeply that the FFT leaves row {row} inaccurate; divide entry k of \
         the columns and the right-hand side by the growth r^k, or solve by substitution"
    )]
    #[non_exhaustive]
    SteepColumn {
        /// The first row that failed its check.
        row: usize,
    },
    /// The result, or a sum on the way to it, exceeds the range of `f64`.
    #[error("the result overflows double precision; rescale the input or use a smaller size")]
    Overflow,
    /// Rounding errors alone change the inverse or the solution by more than the crate accepts.
    #[error(
        "the matrix is so ill-conditioned that rounding changes the result by {error:.1e} of \
         its size; use a smaller size, or substitution if the entries are exact"
    )]
    #[non_exhaustive]
    IllConditioned {
        /// The estimated error, relative to the largest entry (of an inverse: below the diagonal).
        error: f64,
    },
    /// The εⁿ given for Bini's method is out of range.
    #[error("Bini's method leaves no accuracy with ε^n = {value:e}; choose it from 1e-13 to 1e-2")]
    #[non_exhaustive]
    InvalidDamping {
        /// The value given.
        value: f64,
    },
    /// The circulant of Bini's method is not close enough to the matrix.
    #[error(
        "Bini's method fails because the inverse grows too fast or the matrix is too \
         ill-conditioned for its ε^n; invert by divide and conquer"
    )]
    BiniFailed,
    /// Newton's iteration diverged or stalled.
    #[error(
        "Newton's iteration did not converge in {steps} steps from a residual of {residual:.1e}; \
         start from a residual below 1, or invert by divide and conquer"
    )]
    #[non_exhaustive]
    NotConverged {
        /// The steps taken.
        steps: usize,
        /// ‖I − A·B‖₁ at the start.
        residual: f64,
    },
    /// The progress callback asked to stop.
    #[error("the computation was cancelled")]
    Cancelled,
    /// The work does not fit in memory.
    #[error(
        "this needs {:.2} GiB of memory but {:.2} GiB is available; use a smaller size",
        *needed as f64 / GIB,
        *available as f64 / GIB
    )]
    #[non_exhaustive]
    OutOfMemory {
        /// Bytes that the work needs.
        needed: u128,
        /// Bytes that are free, or zero where the system does not tell.
        available: u64,
    },
}
