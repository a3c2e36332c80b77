//! Linear-time passes over vectors, on all cores when they are long.

use std::ops::Range;

use pulp::Arch;
use rayon::prelude::*;

use crate::{Error, Result, Scalar};

/// The longest range that one thread takes whole.
const GRAIN: usize = 1 << 16;
/// Independent partial sums, which the compiler maps to vector registers.
const LANES: usize = 16;

/// Combines `leaf` over pieces of `range` pairwise, in an order that does not depend on threads.
pub(crate) fn reduce<R: Send>(
    range: Range<usize>,
    leaf: &(impl Fn(Range<usize>) -> R + Sync),
    combine: fn(R, R) -> R,
) -> R {
    if range.len() <= GRAIN {
        return leaf(range);
    }
    let middle = range.start + range.len() / 2;
    let (left, right) = rayon::join(
        || reduce(range.start..middle, leaf, combine),
        || reduce(middle..range.end, leaf, combine),
    );
    combine(left, right)
}

/// Calls `update` with the offset and the entries of each piece of `entries`.
pub(crate) fn for_pieces<T: Send>(entries: &mut [T], update: impl Fn(usize, &mut [T]) + Sync) {
    if entries.len() <= GRAIN {
        return update(0, entries);
    }
    let pieces = entries.par_chunks_mut(GRAIN).enumerate();
    pieces.for_each(|(index, piece)| update(index * GRAIN, piece));
}

/// Folds `values` in [`LANES`] interleaved streams.
#[inline(always)]
fn fold_lanes(values: &[f64], step: impl Fn(f64, f64) -> f64) -> [f64; LANES] {
    Arch::new().dispatch(
        #[inline(always)]
        || {
            let mut lanes = [0.0; LANES];
            let (groups, rest) = values.as_chunks::<LANES>();
            for group in groups {
                lanes = std::array::from_fn(|lane| step(lanes[lane], group[lane]));
            }
            for (lane, &value) in lanes.iter_mut().zip(rest) {
                *lane = step(*lane, value);
            }
            lanes
        },
    )
}

/// The norms of a vector, with real and imaginary parts counted as separate entries.
#[derive(Clone, Copy, Default)]
pub(crate) struct Norms {
    pub(crate) one: f64,
    pub(crate) two: f64,
}

impl Norms {
    pub(crate) fn of<T: Scalar>(entries: &[T]) -> Self {
        let values: &[f64] = bytemuck::cast_slice(entries);
        let leaf = |range: Range<usize>| {
            let values = &values[range];
            let one: f64 = fold_lanes(values, |sum, x| sum + x.abs()).iter().sum();
            // Squares of entries near 1e±200 are out of range.
            let unit = one.clamp(1e-300, 1e300);
            let scale = unit.recip();
            let squares = fold_lanes(values, |sum, x| sum + (x * scale) * (x * scale));
            let two = unit * squares.iter().sum::<f64>().sqrt();
            Self { one, two }
        };
        reduce(0..values.len(), &leaf, Self::join)
    }

    /// The norms of two vectors laid end to end.
    pub(crate) fn join(self, other: Self) -> Self {
        Self {
            one: self.one + other.one,
            two: self.two.hypot(other.two),
        }
    }
}

/// The index of the first NaN or infinity.
fn first_not_finite<T: Scalar>(entries: &[T]) -> Option<usize> {
    let leaf = |range: Range<usize>| {
        let values: &[f64] = bytemuck::cast_slice(&entries[range.clone()]);
        // Zero times a NaN or an infinity is NaN; this form has no branch.
        if fold_lanes(values, |sum, x| sum + 0.0 * x) == [0.0; LANES] {
            return None;
        }
        let position = values.iter().position(|x| !x.is_finite())?;
        Some(range.start + position / crate::scalar::parts::<T>())
    };
    reduce(0..entries.len(), &leaf, Option::or)
}

/// Checks that an argument has `size` entries, all finite.
pub(crate) fn check_input<T: Scalar>(name: &'static str, entries: &[T], size: usize) -> Result<()> {
    if entries.len() != size {
        return Err(Error::LengthMismatch {
            name,
            expected: size,
            found: entries.len(),
        });
    }
    first_not_finite(entries).map_or(Ok(()), |index| Err(Error::NotFinite { name, index }))
}

/// Checks that a result has not overflowed.
pub(crate) fn check_output<T: Scalar>(entries: &[T]) -> Result<()> {
    first_not_finite(entries).map_or(Ok(()), |_| Err(Error::Overflow))
}

/// Σ `forward[k]` · `backward[len − 1 − k]` over two slices of one length.
#[inline(always)]
pub(crate) fn reversed_dot<T: Scalar>(forward: &[T], backward: &[T]) -> T {
    let (groups, rest) = forward.as_chunks::<LANES>();
    let (mirrored_rest, mirrored_groups) = backward.as_rchunks::<LANES>();
    let mut lanes = [T::zero(); LANES];
    for (x, y) in groups.iter().zip(mirrored_groups.iter().rev()) {
        lanes = std::array::from_fn(|lane| lanes[lane] + x[lane] * y[LANES - 1 - lane]);
    }
    let rest = rest.iter().zip(mirrored_rest.iter().rev());
    lanes.into_iter().chain(rest.map(|(&x, &y)| x * y)).sum()
}

/// Adds `factor` times the leading entries of `source` to `target`.
#[inline(always)]
pub(crate) fn add_multiple<T: Scalar>(target: &mut [T], factor: T, source: &[T]) {
    for (sum, &term) in target.iter_mut().zip(source) {
        *sum += factor * term;
    }
}
