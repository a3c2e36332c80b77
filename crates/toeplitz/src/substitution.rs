//! Forward substitution: entry by entry, and by halves with FFT updates.

use crate::convolver::Convolver;
use crate::progress::Progress;
use crate::scalar::divide;
use crate::vector::add_multiple;
use crate::{Error, Result, Scalar};

/// Up to this size plain sums beat the FFT.
pub(crate) const DIRECT_SIZE: usize = 128;

/// An invertible matrix: its diagonal, and the rest of its first column.
#[derive(Clone, Copy)]
pub(crate) struct System<'a, T> {
    pub(crate) diagonal: T,
    pub(crate) tail: &'a [T],
}

impl<'a, T: Scalar> System<'a, T> {
    pub(crate) fn new(column: &'a [T]) -> Result<Self> {
        let (&diagonal, tail) = column.split_first().ok_or(Error::Empty)?;
        if diagonal.is_zero() {
            return Err(Error::Singular);
        }
        Ok(Self { diagonal, tail })
    }

    /// Turns the right-hand side `x` into the solution, in n²/2 products.
    pub(crate) fn substitute(self, mut x: &mut [T]) {
        while let Some((first, rest)) = x.split_first_mut() {
            *first = divide(*first, self.diagonal);
            add_multiple(rest, -*first, self.tail);
            x = rest;
        }
    }

    /// Turns the right-hand side `x[known..]` into the solution, given the solution `x[..known]`.
    ///
    /// It takes O(n log² n) operations (Hairer, Lubich and Schlichte, 1985). An entry meets only
    /// the rounding errors of earlier entries, and never through a computed inverse, so the
    /// residual stays at rounding level however the solution grows.
    pub(crate) fn substitute_by_halves(
        self,
        convolver: &mut Convolver<T>,
        x: &mut [T],
        known: usize,
        progress: &mut Progress,
    ) -> Result<()> {
        let size = x.len() as f64;
        let depth = ((x.len() - known) as f64 / DIRECT_SIZE as f64).log2();
        progress.expect(size + (size - known as f64) * depth.ceil().max(0.0));
        self.continue_by_halves(convolver, x, known, progress)
    }

    fn continue_by_halves(
        self,
        convolver: &mut Convolver<T>,
        x: &mut [T],
        known: usize,
        progress: &mut Progress,
    ) -> Result<()> {
        let size = x.len();
        let (solved, rest) = x.split_at_mut(known);
        if known > 0 {
            convolver.set_kernel(size, &self.tail[..size - 1]);
            convolver.convolve(solved);
            convolver.read(known - 1, rest, |_, old, sum| old - sum);
            progress.advance(size)?;
        }
        if rest.len() <= DIRECT_SIZE {
            self.substitute(rest);
            return Ok(());
        }
        let half = rest.len().div_ceil(2);
        self.continue_by_halves(convolver, &mut rest[..half], 0, progress)?;
        self.continue_by_halves(convolver, rest, half, progress)
    }
}
