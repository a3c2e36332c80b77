//! Forward substitution: entry by entry, and by halves with FFT updates.

use std::ops::Range;

use crate::convolver::{Convolver, Source};
use crate::progress::Progress;
use crate::scalar::divide;
use crate::vector::{Norms, add_multiple, reduce};
use crate::{Error, Result, Scalar};

/// Up to this size plain sums beat the FFT.
pub(crate) const DIRECT_SIZE: usize = 128;

/// The most entries that [`System::run`] gives at a time.
pub(crate) const RUN: usize = 256;

/// An invertible matrix: its diagonal, and the rest of its first column, the tail.
#[derive(Clone, Copy)]
pub(crate) struct System<'a, T> {
    pub(crate) diagonal: T,
    column: &'a [T],
    /// The tail is that of the column's differences, formed as they are read to save a vector.
    is_differenced: bool,
}

impl<'a, T: Scalar> System<'a, T> {
    pub(crate) fn new(column: &'a [T]) -> Result<Self> {
        let &diagonal = column.first().ok_or(Error::Empty)?;
        if diagonal.is_zero() {
            return Err(Error::Singular);
        }
        Ok(Self {
            diagonal,
            column,
            is_differenced: false,
        })
    }

    /// The same diagonal with another rounding.
    pub(crate) fn nudged(self) -> Self {
        Self {
            diagonal: self.diagonal * (1.0 + 2.0 * f64::EPSILON),
            ..self
        }
    }

    /// The matrix whose column is `a[k] − a[k − 1]`.
    pub(crate) fn differenced(self) -> Self {
        Self {
            is_differenced: true,
            ..self
        }
    }

    /// The first `len` entries of the tail, as an input of a transform.
    pub(crate) fn tail(self, len: usize) -> Source<'a, T> {
        let less = if self.is_differenced {
            &self.column[..len]
        } else {
            &[]
        };
        Source {
            entries: &self.column[1..=len],
            less,
        }
    }

    #[inline(always)]
    pub(crate) fn tail_entry(self, index: usize) -> T {
        if self.is_differenced {
            self.column[index + 1] - self.column[index]
        } else {
            self.column[index + 1]
        }
    }

    /// Entries of the tail; at most [`RUN`] if it is differenced.
    #[inline(always)]
    pub(crate) fn run<'b>(self, range: Range<usize>, room: &'b mut [T; RUN]) -> &'b [T]
    where
        'a: 'b,
    {
        let entries = &self.column[1..][range.clone()];
        if !self.is_differenced {
            return entries;
        }
        for ((place, &entry), &previous) in room.iter_mut().zip(entries).zip(&self.column[range]) {
            *place = entry - previous;
        }
        &room[..entries.len()]
    }

    /// The norms of these entries of the tail.
    pub(crate) fn tail_norms(self, range: Range<usize>) -> Norms {
        if !self.is_differenced {
            return Norms::of(&self.column[1..][range]);
        }
        let leaf = |range: Range<usize>| {
            let room = &mut [T::zero(); RUN];
            let runs = range
                .clone()
                .step_by(RUN)
                .map(|start| start..range.end.min(start + RUN));
            runs.map(|run| Norms::of(self.run(run, room)))
                .fold(Norms::default(), Norms::join)
        };
        reduce(range, &leaf, Norms::join)
    }

    /// Turns the right-hand side `x` into the solution, in n²/2 products.
    pub(crate) fn substitute(self, mut x: &mut [T]) {
        let room = &mut [T::zero(); RUN];
        let tail = self.run(0..x.len().saturating_sub(1), room);
        while let Some((first, rest)) = x.split_first_mut() {
            *first = divide(*first, self.diagonal);
            add_multiple(rest, -*first, tail);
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
            convolver.set_kernel_from(size, self.tail(size - 1));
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
