//! Vectors of length `2^d` as trains over the binary digits of the index.

mod arithmetic;
mod arrange;
mod bini;
mod convolve;
mod doubling;
mod exact;
mod fourier;
mod interpolate;
mod invert;
mod newton;
mod read;

pub use convolve::Span;
pub use fourier::Fourier;
pub use invert::Inversion;

use crate::linalg::scaling::all_finite;
use crate::matrix::View;
use crate::train::Core;
use crate::{Error, Result, Scalar, TensorTrain};

/// A vector of length `2^d` in the quantized tensor train format (Khoromskij, 2011).
///
/// Entry `k = k₁ + 2k₂ + … + 2^(d−1)·k_d` is the matrix product `A₁[k₁] ⋯ A_d[k_d]`, so the first
/// core belongs to the lowest bit. With ranks up to `r` that takes at most `2·d·r²` numbers.
///
/// Operations that take no tolerance are exact and may raise the ranks. Those that take an
/// [`Entrywise`](crate::Entrywise) tolerance round their result to it.
#[derive(Clone, Debug)]
pub struct Qtt<T> {
    train: TensorTrain<T>,
}

impl<T: Scalar> Qtt<T> {
    /// The most binary digits that an index can have.
    pub const MAX_BITS: u32 = 63;

    /// Reads a train as a vector.
    ///
    /// # Errors
    /// Unless the train has at most [`Self::MAX_BITS`] modes, all of size 2.
    pub fn from_train(train: TensorTrain<T>) -> Result<Self> {
        Self::check_bits(u32::try_from(train.cores.len()).unwrap_or(u32::MAX))?;
        match train.cores.iter().find(|core| core.mode != 2) {
            Some(core) => Err(Error::InvalidParameter(format!(
                "every mode of a QTT vector has size 2, but this train has one of size {}",
                core.mode
            ))),
            None => Ok(Self { train }),
        }
    }

    /// The underlying train, for its cores, ranks and Frobenius rounding.
    pub fn train(&self) -> &TensorTrain<T> {
        &self.train
    }

    /// Gives up the underlying train.
    pub fn into_train(self) -> TensorTrain<T> {
        self.train
    }

    /// The number of binary digits of an index, `d`.
    pub fn bits(&self) -> u32 {
        self.cores().len() as u32
    }

    /// The number of entries, `2^d`.
    pub fn size(&self) -> u64 {
        1 << self.bits()
    }

    /// The largest rank.
    pub fn max_rank(&self) -> usize {
        self.train.max_rank()
    }

    /// How many numbers the cores hold.
    pub fn stored_values(&self) -> usize {
        self.cores().iter().map(|core| core.data.len()).sum()
    }

    pub(crate) fn new(cores: Vec<Core<T>>) -> Self {
        Self {
            train: TensorTrain { cores },
        }
    }

    /// The vector `left · cores · right`, from cores whose outer ranks exceed 1.
    pub(crate) fn closed(left: &[T], mut cores: Vec<Core<T>>, right: &[T]) -> Self {
        close_ends(left, &mut cores, right);
        Self::new(cores)
    }

    pub(crate) fn cores(&self) -> &[Core<T>] {
        &self.train.cores
    }

    pub(crate) fn check_bits(bits: u32) -> Result<usize> {
        if (1..=Self::MAX_BITS).contains(&bits) {
            return Ok(bits as usize);
        }
        Err(Error::InvalidParameter(format!(
            "a QTT vector has 2^1 to 2^{} entries, not 2^{bits}",
            Self::MAX_BITS
        )))
    }

    pub(crate) fn check_same_size(&self, other: &Self) -> Result<()> {
        if self.bits() == other.bits() {
            return Ok(());
        }
        Err(Error::InvalidParameter(format!(
            "the vectors have 2^{} and 2^{} entries; resize one of them",
            self.bits(),
            other.bits()
        )))
    }

    pub(crate) fn check_index(&self, index: u64) -> Result<()> {
        if index < self.size() {
            return Ok(());
        }
        Err(Error::InvalidParameter(format!(
            "index {index} is outside a vector of 2^{} entries",
            self.bits()
        )))
    }

    /// Refuses cores that hold an infinity or a NaN.
    pub(crate) fn finite(self) -> Result<Self> {
        if self.cores().iter().all(|core| all_finite(&core.data)) {
            Ok(self)
        } else {
            Err(Error::Overflow)
        }
    }
}

/// Multiplies a row into the first core and a column into the last.
pub(crate) fn close_ends<T: Scalar>(left: &[T], cores: &mut [Core<T>], right: &[T]) {
    let first = &mut cores[0];
    let data = View::new(left, 1, left.len()).times(first.wide()).data;
    *first = Core::new(1, first.mode, first.right, data);
    let last = &mut cores[cores.len() - 1];
    let data = last.tall().times(View::new(right, right.len(), 1)).data;
    *last = Core::new(last.left, last.mode, 1, data);
}

/// Digit `level` of `index`.
pub(crate) fn digit(index: u64, level: usize) -> usize {
    (index >> level & 1) as usize
}

/// `row · core[digit]`.
pub(crate) fn step_up<T: Scalar>(row: &[T], core: &Core<T>, digit: usize) -> Vec<T> {
    View::new(row, 1, row.len()).times(core.slice(digit)).data
}

/// `core[digit] · column`.
pub(crate) fn step_down<T: Scalar>(core: &Core<T>, digit: usize, column: &[T]) -> Vec<T> {
    core.slice(digit)
        .times(View::new(column, column.len(), 1))
        .data
}

pub(crate) fn check_finite<T: Scalar>(name: &str, value: T) -> Result<()> {
    if value.modulus().is_finite() {
        return Ok(());
    }
    Err(Error::InvalidParameter(format!(
        "{name} must be finite, but it is {value:?}"
    )))
}
